//go:build unix

package journal

import (
	"os"
	"syscall"
)

// deleted reports whether an open file has lost its last name.
func deleted(file *os.File) bool {
	info, err := file.Stat()
	if err != nil {
		return false
	}
	stat, ok := info.Sys().(*syscall.Stat_t)
	return ok && stat.Nlink == 0
}
