// Package config turns fishnet.toml and FISHNET_* variables into checked, typed values.
//
// [Load] works in stages, and reports all the problems that it finds at once:
//
//  1. encoding.go decodes the bytes, however an editor saved them.
//  2. document.go parses them, and notes where each key stands and each number's own digits.
//  3. schema.go refuses any key that Fishnet does not know, so that a typo cannot switch a limit off.
//  4. env.go maps FISHNET_* variables to keys, and koanf lays them over the file.
//  5. The read functions (server.go, onchain.go, chain.go) start from defaults.go and overwrite what
//     is given, through the typed accessors of value.go.
//
// Load reads the file and the environment and nothing else. A [Secret] stays unexpanded until it is
// used, so a configuration loads offline and with the vault locked.
//
// A new key needs a line in schema.go, in a read function, in settings.go (or in canonical.go, if it
// takes part in a decision), in testdata/every-key.toml and in docs/configuration.md. Tests fail
// until it has them all.
package config
