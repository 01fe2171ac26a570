package evaluators

import (
	"math"
	"os"
	"unsafe"

	"golang.org/x/sys/windows"
)

var startTimed = startDirectly

// maxRSS is the most memory, in bytes, that any program of the family has had committed; NaN if that is unknown.
func maxRSS(f *family, _ *os.ProcessState) float64 {
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	if windows.QueryInformationJobObject(f.job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)), nil) != nil {
		return math.NaN()
	}
	return float64(limits.PeakProcessMemoryUsed)
}
