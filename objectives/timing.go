package objectives

import (
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
)

// The readings of a timed command.
const (
	Seconds     = "seconds"
	CPUSeconds  = "cpu_seconds"
	MaxRSS      = "max_rss"
	OutputBytes = "output_bytes"
	// CutShort is 1 if the command was ended for being far too slow. The other readings are then lower bounds.
	CutShort = "cut_short"
)

// TimedReadings lists those that every timing gives.
var TimedReadings = []string{Seconds, CPUSeconds, MaxRSS, OutputBytes}

// Racer is an evaluator that spends less on a setting which is plainly worse than the best.
type Racer interface {
	// Race is Measure, given the best reading of the objective so far.
	Race(ctx context.Context, step int, x engine.Point, best float64) Result
}

// Races reports whether a timed command may be cut short, which is when seconds alone is minimised. A safe run
// never does so, since its limits must be read in full.
func (d *Definition) Races() bool {
	p := &d.Problem
	return p.Objective == engine.Objective{Name: Seconds} && !p.Several() && !p.Safe
}

// TunesTime reports whether the one objective depends on how long a timed command takes.
func (d *Definition) TunesTime() bool {
	return d.Evaluator.Time != nil && !d.Problem.Several() && slices.ContainsFunc(d.Essential(), IsTime)
}

// IsTime reports whether a timed command's reading is one of its times.
func IsTime(reading string) bool { return reading == Seconds || reading == CPUSeconds }
