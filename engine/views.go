package engine

// Here is what the optional interfaces show.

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

// Change gives one knob another setting, in the user's units.
type Change struct {
	Knob    int
	Setting float64
}

// Embedding is an embedding seen along its first two axes (ALEBO paper, Figure S4).
type Embedding struct {
	// Size is its dimension, and Knobs the number of knobs that it moves.
	Size, Knobs int
	// Number says which of Count interleaved embeddings this is, from 1.
	Number, Count int
	// Outline is the section through the centre of the region searched, as a polygon: ALEBO's
	// polytope, or a box. Unclipped is the part of it where no knob is clipped.
	Outline, Unclipped [][2]float64
	// Axes holds, for each of the two, how far a unit step moves each free knob from the middle of
	// its range, in half ranges. The second is nil if there is only one.
	Axes [2][]float64
	// Points are projected onto the section, oldest first, so some may fall outside the outline.
	Points []EmbeddedPoint
	// Off counts the results that lie on no embedding.
	Off int
	// ClippedPoints is the share of points with a clipped knob, and ClippedKnobs the share of all
	// their knobs that are clipped. Both cover all the embeddings of the run.
	ClippedPoints, ClippedKnobs float64
}

// EmbeddedPoint is a result that lies on an embedding.
type EmbeddedPoint struct {
	At [2]float64
	// Y is the value to minimise; NaN if the measurement failed.
	Y                 float64
	Feasible, Clipped bool
}
