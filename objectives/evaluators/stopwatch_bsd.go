//go:build unix && !linux

package evaluators

import (
	"os"
	"runtime"
	"syscall"
)

var startTimed = startDirectly

// maxRSS is the peak resident memory, in bytes, of a program or of the largest child that it waited for.
func maxRSS(_ *family, state *os.ProcessState) float64 {
	peak := float64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "darwin" {
		return peak
	}
	return peak * 1024
}
