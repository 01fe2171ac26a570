package views

import (
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
)

// staleAfter is the age at which a live value draws a warning: it outlasts the slowest of EPICS's standard scans.
const staleAfter = objectives.EPICSPatience

// age says how old a live value is, and warns if it is stale or can no longer be read.
func (f Frame) age(sample objectives.Sample, suffix string) canvas.Span {
	switch age := f.Now.Sub(sample.At); {
	case sample == objectives.Sample{}:
		return canvas.Span{}
	case sample.At.IsZero():
		return (canvas.Warn | canvas.Bold).Of("! unread")
	case sample.Fault != "" || age > staleAfter:
		return (canvas.Warn | canvas.Bold).Of("! " + format.Age(age) + suffix)
	default:
		return canvas.Muted.Of(format.Age(age) + suffix)
	}
}

// isStale reports whether the live value of a reading may no longer hold.
func (f Frame) isStale(name string) bool {
	return f.Live != nil && f.age(f.Live.Readings[name], "").Style == canvas.Warn|canvas.Bold
}
