//go:build !linux

package testchain

import "os/exec"

// DieWithParent does nothing where the kernel has no such signal; test clean-up still ends the child.
func DieWithParent(*exec.Cmd) {}
