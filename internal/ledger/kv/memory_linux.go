package kv

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"golang.org/x/sys/unix"
)

// releaseMemory gives back what a busy spell left resident. Badger maps its files and never lets go
// of a page that it has touched, so the process would seem to grow with the store. MADV_PAGEOUT
// loses no data, even if a mapping has been replaced since it was listed. Failures only cost memory.
func releaseMemory(dir string) {
	debug.FreeOSMemory()
	dir, err := filepath.Abs(dir)
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	if err != nil {
		return
	}
	mappings, _ := os.ReadFile("/proc/self/maps")
	for line := range strings.Lines(string(mappings)) {
		if !strings.Contains(line, " "+dir+"/") || !slices.Contains([]string{".sst\n", ".vlog\n", ".mem\n"}, filepath.Ext(line)) {
			continue
		}
		var start, end uintptr
		if _, err := fmt.Sscanf(line, "%x-%x", &start, &end); err == nil {
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, end-start, unix.MADV_PAGEOUT)
		}
	}
}
