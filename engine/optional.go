package engine

import "context"

// A method may have any of these interfaces. Only Aim and Retrace change what Ask proposes.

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

// Slicer is a method that can draw its model along a line.
type Slicer interface {
	// Slice returns nil while there is no line. It describes the last proposal.
	Slice(ctx context.Context) (*Slice, error)
}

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
	// Rechecking reports whether a result waits for a repeat, so that no walk should go on first.
	Rechecking() bool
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

// FrontFinder is a method that takes several objectives.
type FrontFinder interface {
	// Front lists the measured points that may be recommended and that no other beats in every
	// objective, by the first objective. With noise it goes by the model, not by lucky readings.
	Front(ctx context.Context) ([]Outcome, error)
	// Outcome describes a measured point, on the front or not; nil if it may not be recommended.
	Outcome(ctx context.Context, x []float64) (*Outcome, error)
}

// Offerer is a safe method that leaves some changes to the operator, as it cannot predict them safe.
type Offerer interface {
	// Untried lists such changes to the last recommendation, each to a value that no result has had.
	Untried() []Change
}

// Embedder is a method that searches a linear embedding.
type Embedder interface {
	// Embedding describes the embedding of the last proposal. It is nil if no knob can move.
	Embedding() *Embedding
}

// TreeViewer is a method that searches a tree of cells.
type TreeViewer interface {
	// Tree returns nil while there is no tree. It describes the proposal that is out, or else the next.
	Tree(ctx context.Context) (*Tree, error)
}

// Retracer is a method that can show a recorded proposal as its own, for a replay. A rebuilt
// method, if asked, might choose another line than the run did.
type Retracer interface {
	// Retrace makes p the last proposal, and its line, if it has one, the line being searched.
	Retrace(p Proposal)
}

// Aimer is a method whose next line the operator can choose.
type Aimer interface {
	// Aim ends the present line. The next one runs along a knob, which must be free to move.
	Aim(knob int)
}

// Batcher is a method that can be told which points are under way, whoever proposed them.
type Batcher interface {
	// SetPending replaces the points whose results the method awaits.
	SetPending(points [][]float64)
}
