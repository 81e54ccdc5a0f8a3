package vault

import "golang.org/x/sys/unix"

// forbidInspection closes what the core limit leaves open: dumps piped to a program, ptrace and
// /proc/PID/mem.
func forbidInspection() { _ = unix.Prctl(unix.PR_SET_DUMPABLE, 0, 0, 0, 0) }
