// Package panics keeps a fault in Vernier from taking the process, and with it the terminal and the clean-up.
package panics

import (
	"fmt"
	"path"
	"runtime"
	"strings"
)

// Recover, deferred, turns a panic into an error.
func Recover(err *error, culprit string) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%s broke down, which is a fault in Vernier: %v (at %s)", culprit, cause, site())
	}
}

// site gives a bug report the line that panicked, in place of a page of stack.
func site() string {
	callers := make([]uintptr, 16)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	for {
		frame, more := frames.Next()
		if !more || !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Sprintf("%s/%s:%d", path.Base(path.Dir(frame.File)), path.Base(frame.File), frame.Line)
		}
	}
}
