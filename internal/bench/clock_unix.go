//go:build unix

package bench

import (
	"syscall"
	"time"
)

// processorTime is what all of the program's threads have taken so far.
func processorTime() time.Duration {
	var usage syscall.Rusage
	syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only on bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
