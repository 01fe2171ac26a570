//go:build unix

package main

import (
	"runtime"
	"syscall"
)

// peakBytes is the largest resident set that this process has had.
func peakBytes() (int64, error) {
	var usage syscall.Rusage
	err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	if runtime.GOOS == "darwin" {
		return int64(usage.Maxrss), err
	}
	return int64(usage.Maxrss) * 1024, err
}
