// Command generate compiles the Solidity sources with the pinned solc from npm, and writes the
// artifacts and Go bindings. Run it from the repository's root, through `make generate`.
// With -check it writes nothing, and fails if a committed file is out of date.
package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"

	"github.com/ethereum/go-ethereum/accounts/abi/abigen"
)

// Each source holds one contract, named as its file. Bindings go to the package in `into`, and
// `artifact` also writes the ABI and code as JSON.
var groups = []struct {
	sources, into string
	artifact      bool
}{
	{sources: "contracts/FishnetWallet.sol", into: "contracts", artifact: true},
	{sources: "contracts/BalanceProbe.sol", into: "interceptor/simulate/internal/probe", artifact: true},
	{sources: "internal/devnet/fixtures/*.sol", into: "internal/devnet/fixtures"},
}

type compiled struct {
	ABI json.RawMessage
	EVM struct{ Bytecode, DeployedBytecode struct{ Object string } }
}

func main() {
	check := flag.Bool("check", false, "fail if a generated file is out of date")
	flag.Parse()
	log.SetFlags(0)

	files, err := generate()
	if err != nil {
		log.Fatal(err)
	}
	for name, content := range files {
		if old, _ := os.ReadFile(name); bytes.Equal(old, content) {
			continue
		}
		if *check {
			log.Fatalf("%s is out of date: run `make generate`", name)
		}
		if err := os.WriteFile(name, content, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

func generate() (map[string][]byte, error) {
	sources := make([][]string, len(groups))
	var all []string
	for i, group := range groups {
		sources[i], _ = filepath.Glob(group.sources)
		all = append(all, sources[i]...)
	}
	output, err := compile(all)
	if err != nil {
		return nil, err
	}

	files := map[string][]byte{}
	for i, group := range groups {
		var names, abis, codes []string
		for _, source := range sources[i] {
			name := strings.TrimSuffix(path.Base(source), ".sol")
			c := output[source][name]
			names, abis, codes = append(names, name), append(abis, string(c.ABI)), append(codes, c.EVM.Bytecode.Object)
			if group.artifact {
				artifact, err := json.MarshalIndent(map[string]any{
					"abi":              c.ABI,
					"bytecode":         "0x" + c.EVM.Bytecode.Object,
					"deployedBytecode": "0x" + c.EVM.DeployedBytecode.Object,
				}, "", "  ")
				if err != nil {
					return nil, err
				}
				files[path.Join(group.into, name+".json")] = append(artifact, '\n')
			}
		}
		bindings, err := abigen.BindV2(names, abis, codes, path.Base(group.into), nil, nil)
		if err != nil {
			return nil, fmt.Errorf("binding %s: %w", group.sources, err)
		}
		files[path.Join(group.into, "bindings.go")] = []byte(bindings)
	}
	return files, nil
}

func compile(sources []string) (map[string]map[string]compiled, error) {
	solc := exec.Command("node", append([]string{"contracts/generate/solc.mjs"}, sources...)...)
	solc.Stderr = os.Stderr
	stdout, err := solc.Output()
	if err != nil {
		return nil, fmt.Errorf("solc: %w", err)
	}
	var output map[string]map[string]compiled
	return output, json.Unmarshal(stdout, &output)
}
