package engine

import (
	"context"
	"errors"
	"math"
	"slices"
)

// Method proposes points and learns from results. One goroutine uses it at a time.
//
// A method's state follows from its task, its settings and what it was asked and told. So a run is
// resumed, or changed, by building a new method and telling it the recorded results. Slices that
// cross this interface are never modified afterwards, by either side.
type Method interface {
	// Ask proposes the next point. After a cancelled call the method can be asked again.
	Ask(ctx context.Context) (Proposal, error)
	// Tell records any result, proposed or not. It is quick: fitting waits for the next question.
	Tell(Observation)
	// Reject says that a proposal will not be measured. The next Ask offers a different point, if
	// there is one.
	Reject(x []float64)
	// Best is the recommendation, or nil while there is none. With noise it is the point that the
	// model believes best and feasible. Calling it does not change what Ask proposes.
	Best(ctx context.Context) (*Estimate, error)
}

// ErrExhausted is Ask's answer when nothing is left to measure. The run is then complete.
var ErrExhausted = errors.New("nothing is left to measure")

// UnsafeStartError is Ask's answer when a safe method has no safe point to work from.
type UnsafeStartError struct {
	// Limit indexes Task.Limits.
	Limit int
	// Excess is the mean of the start's readings past the limit; NaN if the reading never came.
	Excess float64
	// Readings counts the measurements taken at the start. It is 0 if Excess is the model's prediction
	// for the safest point that it knows.
	Readings int
}

func (e *UnsafeStartError) Error() string { return "the start is not safe" }

// Proposal is a point to measure.
type Proposal struct {
	X []float64
	// Why is a short phrase for the operator: "widen the safe interval".
	Why string
	// Line is the line being searched, if any. The pointer stays the same along one line.
	Line *Line
}

// Line is the set Origin + t·Direction in the unit cube (LineBO paper, section 3).
type Line struct {
	// Number counts lines from 1.
	Number int
	Origin []float64
	// Direction has length 1.
	Direction []float64
	// Oracle names the kind of direction: random, coordinate, descent and so on.
	Oracle string
}

// At returns the point at distance t from the origin.
func (l *Line) At(t float64) []float64 {
	u := make([]float64, len(l.Origin))
	for i := range u {
		u[i] = l.Origin[i] + t*l.Direction[i]
	}
	return u
}

// Observation is one measurement as a method sees it.
type Observation struct {
	// X is where it was taken. It may lie off the grid or outside the box.
	X []float64
	// Asked is the point that was proposed, if X was rounded from it or the machine reached
	// another; else nil.
	Asked []float64
	// Y is the value to minimise; NaN if the measurement failed.
	Y float64
	// Others holds the values of Task.Others. If any is missing, the measurement has failed.
	Others []float64
	// Partial is nil, unless it is no failure that some of several objectives are missing. It then holds them all, with
	// NaN for those. Y is NaN all the same, since the point has no place on a front.
	Partial []float64
	// G holds the excess over each limit; NaN where the reading is missing.
	G []float64
	// Parts holds the readings of Task.Parts; NaN where one is missing.
	Parts []float64
	// Readings holds all that was read or calculated, in the user's units. It must not be changed.
	Readings map[string]float64
	// Line is the Line of the proposal that this answers, so that a rebuilt method can go on with it.
	Line *Line
	// Imported marks a result that this run did not measure.
	Imported bool
	// Age is 0 but for a result of Task.Earlier: 1 for the last run, 2 for the one before.
	Age int

	// Index is the result's number, for the operator. Time counts the machine's answers up to this one,
	// void ones too, so it does not depend on a clock.
	Index, Time int
	// Expected is what the method believed of Y beforehand. It counts only if its SD is above 0.
	Expected Belief
	// ExpectedLimits holds the same for some readings that have limits, by name and in the user's units.
	ExpectedLimits map[string]Belief
	// Trusted marks a result that the operator vouches for, however odd it is.
	Trusted bool
	// Context holds the readings of Task.Context; NaN where one is missing.
	Context []float64
	// Deviations is nil unless readings come with their noise. It then holds that of Y, and then those of
	// G; NaN where there is none.
	Deviations []float64
}

// Reading returns one of the Readings; NaN if it is missing.
func (o *Observation) Reading(name string) float64 { return lookup(o.Readings, name) }

// Failed reports whether the objective is missing.
func (o *Observation) Failed() bool { return math.IsNaN(o.Y) }

// Feasible reports whether the measurement worked and every limit was read and held.
func (o *Observation) Feasible() bool {
	for _, g := range o.G {
		if !(g <= 0) {
			return false
		}
	}
	return !o.Failed()
}

// Sent is the point that the machine was asked for.
func (o *Observation) Sent() []float64 {
	if o.Asked != nil {
		return o.Asked
	}
	return o.X
}

// Estimate is a recommended point and the value believed there.
type Estimate struct {
	X []float64
	Belief
}

// Belief is a Gaussian belief about a noise-free value.
type Belief struct{ Mean, SD float64 }

// SamePoint reports whether two points of the unit cube differ by rounding at most.
func SamePoint(a, b []float64) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range a {
		if !(math.Abs(a[i]-b[i]) <= 1e-11) {
			return false
		}
	}
	return true
}

// IndexOfPoint returns the index of the first of the points that is the SamePoint as x, or −1.
func IndexOfPoint(points [][]float64, x []float64) int {
	return slices.IndexFunc(points, func(p []float64) bool { return SamePoint(p, x) })
}
