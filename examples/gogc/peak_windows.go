package main

import (
	"syscall"
	"unsafe"
)

// peakBytes is the largest working set that this process has had.
func peakBytes() (int64, error) {
	var counters struct {
		size, faults uint32
		peak         uintptr
		_            [7]uintptr
	}
	self, _ := syscall.GetCurrentProcess()
	query := syscall.NewLazyDLL("kernel32.dll").NewProc("K32GetProcessMemoryInfo")
	if ok, _, err := query.Call(uintptr(self), uintptr(unsafe.Pointer(&counters)), unsafe.Sizeof(counters)); ok == 0 {
		return 0, err
	}
	return int64(counters.peak), nil
}
