package bench

import (
	"time"

	"golang.org/x/sys/windows"
)

// processorTime is what all of the program's threads have taken so far, in steps of about 16 ms.
func processorTime() (total time.Duration) {
	var created, exited, kernel, user windows.Filetime
	windows.GetProcessTimes(windows.CurrentProcess(), &created, &exited, &kernel, &user) // it fails only on a bad handle
	for _, t := range []windows.Filetime{kernel, user} {
		total += 100 * time.Duration(int64(t.HighDateTime)<<32|int64(t.LowDateTime))
	}
	return total
}
