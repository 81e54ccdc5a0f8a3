//go:build !linux

package kv

import "runtime/debug"

// releaseMemory gives back the heap that a busy spell left behind.
func releaseMemory(string) { debug.FreeOSMemory() }
