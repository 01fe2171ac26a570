package guard

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

// Response is what a safe run does after a measurement that did not keep every limit.
type Response int

const (
	// GoBack goes to the best point.
	GoBack Response = iota
	// GoToNearest goes to the nearest setting that kept the limits, since the way back crosses them too.
	GoToNearest
	// MeasureAgain holds still. The setting kept the limits before, so only a repeat can tell noise or
	// a glitch from a machine that has changed.
	MeasureAgain
	// Halt holds still for good: the machine has changed, and what was measured before vouches for nothing.
	Halt
)

// maxCrossings is how many readings in a row past a limit halt a run, however slightly past they are.
// At a setting one deviation inside its limit, noise gives so many once in 60,000 times.
const maxCrossings = 6

// Respond judges the newest trials. If the last one kept the limits, or none ever has, it says GoBack.
func Respond(problem *engine.Problem, trials record.Trials) Response {
	before, breaches := splitBreaches(trials)
	if len(before) == 0 || len(breaches) == 0 {
		return GoBack
	}
	last, crossings := breaches[0], 0
	var here record.Trials
	for i, t := range breaches {
		if t.Crossed && !t.WasAllowed { // a limit that has moved says nothing of a change in the machine
			crossings++
		}
		if t.Crossed && len(here) == i && slices.Equal(t.X, last.X) {
			here = append(here, t)
		}
	}
	switch keptBefore := before.Kept(last.X); {
	case last.Crossed && crossings >= maxCrossings:
		return Halt
	case !keptBefore && crossings > 1:
		return GoToNearest
	case !keptBefore:
		return GoBack
	case len(here) < 2:
		return MeasureAgain
	case clearlyPast(problem, before, here):
		return Halt
	}
	return GoBack
}

// splitBreaches returns the trials up to the last that kept every limit, and those since, newest first.
func splitBreaches(trials record.Trials) (before, breaches record.Trials) {
	for i := len(trials) - 1; i >= 0; i-- {
		switch t := trials[i]; {
		case t.Excluded:
		case t.Within:
			return trials[:i+1], breaches
		default:
			breaches = append(breaches, t)
		}
	}
	return nil, breaches
}

// clearlyPast reports whether repeats of one setting are all past the same limit, and their mean by
// more than the noise of the earlier trials explains.
func clearlyPast(problem *engine.Problem, earlier, repeats record.Trials) bool {
	n := float64(len(repeats))
	return slices.ContainsFunc(problem.Limits(), func(limit engine.Limit) bool {
		mean := 0.0
		for _, t := range repeats {
			reading, read := t.Readings[limit.Name]
			if !read || limit.Excess(reading) <= 0 {
				return false
			}
			mean += limit.Excess(reading) / n
		}
		return mean > earlier.Scatter(problem, limit.Name)/math.Sqrt(n)
	})
}
