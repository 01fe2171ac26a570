package engine

import "context"

// The interfaces here are optional. None of their calls changes what Ask proposes.

// As finds an optional interface on a method, or on the method that it wraps.
func As[T any](m Method) (T, bool) {
	for {
		if found, ok := m.(T); ok {
			return found, true
		}
		wrapper, ok := m.(interface{ Unwrap() Method })
		if !ok {
			var none T
			return none, false
		}
		m = wrapper.Unwrap()
	}
}

// Predictor is a method with a model. Every safe method is one, and the guard relies on it.
type Predictor interface {
	// Predict returns nil while there is no model yet.
	Predict(ctx context.Context, x []float64) (*Prediction, error)
}

// Prediction is what the model expects at a point.
type Prediction struct {
	Objective Belief
	// Limits holds the excess over each limit.
	Limits []Belief
	// Beta is the width of the safety band, in deviations.
	Beta float64
	// Safe is true if Mean + Beta·SD ≤ 0 for every limit, or if the point is the start or the
	// recommendation and the readings there bear that out.
	Safe bool
}

// Slicer is a method that can draw its model along a line.
type Slicer interface {
	// Slice returns nil while there is no line. It describes the last proposal.
	Slice(ctx context.Context) (*Slice, error)
}

// Slice is the model along a line (LineBO paper, Figure 5c).
type Slice struct {
	Line *Line
	// T holds increasing distances from the origin.
	T         []float64
	Objective Curve
	// Limits holds the excess over each limit.
	Limits []Curve
	// SafeLow and SafeHigh bound the safe interval; NaN if the run is not a safe one.
	SafeLow, SafeHigh float64
	// Next is where the last proposal lies; NaN if it is off the line.
	Next float64
	// RegretBound is the model's bound on the regret along the line (LineBO paper, appendix A.1).
	RegretBound float64
}

// Curve is one reading's model along a line. Its band is Mean ± Beta·SD.
type Curve struct {
	Mean, SD []float64
	Beta     float64
	// Marks are the measurements that lie on the line.
	Marks []Mark
}

// Mark is a measured value at distance T along a line.
type Mark struct{ T, Value float64 }

// Adviser is a method with something to tell the operator.
type Adviser interface {
	// Warnings lists what holds now, as sentences: readings keep falling outside the band, say.
	Warnings() []string
}

// HealthCheck is a method that does not believe every result.
type HealthCheck interface {
	// Suspects gives the reason for each result that is left out, by its Index.
	Suspects() map[int]string
	// Holding reports whether the machine is out or has changed, so that the knobs should stay still.
	Holding() bool
	// Doubting reports whether a result waits for a repeat, so that no walk should go on first.
	Doubting() bool
}

// Drifter is a method whose model may take time as an input.
type Drifter interface {
	// Drifting reports whether it does. That is a suspicion, which a poor fit raises too.
	Drifting() bool
}

// Ageing is a method that knows when the machine has changed too much for old results to hold.
type Ageing interface {
	// ValidSince is the earliest Time at which a reading within the limits still vouches for its setting.
	ValidSince() int
}

// Surveyor is a method that can show its model anywhere: as a map, or along one knob.
type Surveyor interface {
	// Survey returns nil while there is no model yet. The points may be none.
	Survey(ctx context.Context, points [][]float64) (*Survey, error)
}

// Survey is a model at a set of points.
type Survey struct {
	Predictions []Prediction
	// Acquisition scores the points, higher being better, on a scale of its own; nil if the method
	// has no such function of the whole space. AcquisitionName says which it is.
	Acquisition     []float64
	AcquisitionName string
	// Lower and Upper are the Lipschitz envelope, or nil. A point whose Lower is above the best
	// value so far is ruled out.
	Lower, Upper []float64

	// Lengthscales are the objective's, by knob: the shorter, the more the knob matters.
	Lengthscales []float64
	// Coupling is nil unless the method has learnt one. It may be left out if there are points.
	Coupling Coupling
	// Noise is the objective's noise deviation, and Beta the width of its band.
	Noise, Beta float64
}
