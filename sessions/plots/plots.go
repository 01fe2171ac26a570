// Package plots works out the numbers behind pictures of a run's model, so that views need do no
// mathematics. None of it changes what the method proposes.
package plots

import (
	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/findings"
)

// Kind is a kind of plot, or a set of them.
type Kind uint8

const (
	// MapKind is the objective over knobs X and Y, on a grid of W by H points.
	MapKind Kind = 1 << iota
	// SectionKind is the model along knob X through the best point, at W points.
	SectionKind
	// ModelKind is what the model has learnt, and how well it has predicted.
	ModelKind
	TreeKind
	EmbeddingKind
	// TruthKind is a simulation's true readings along the line being searched.
	TruthKind
	// VerdictKind is what the run has shown. Every run has it.
	VerdictKind
)

// Has reports whether the set holds any of the kinds.
func (k Kind) Has(kinds Kind) bool { return k&kinds != 0 }

// Request asks for one plot. Fields that its kind does not use stay zero.
type Request struct {
	Kind Kind
	// X and Y index the problem's Space.
	X, Y int
	W, H int
	// Zoom halves a map's sides so many times, about the point that it goes through.
	Zoom int
	// Truth adds a simulation's true function to a map or a section. It needs no model.
	Truth bool
}

// Plot answers a Request. Values have the user's units and signs. Positions run from 0 to 1 over a
// knob's range, as Variable.Encode gives them. The field of the request's kind is nil while there is
// nothing to show.
type Plot struct {
	// Evaluations is how many measurements it reflects. In a fast run it lags the snapshot.
	Evaluations int
	// Failure says why the plot could not be worked out.
	Failure string

	Map       *Map
	Section   *Section
	Model     *Diagnosis
	Truth     *LineTruth
	Tree      *engine.Tree
	Embedding *engine.Embedding
	Verdict   *findings.Findings
}

// Offered lists the plots that a method, and the problem's truth if known, can give.
func Offered(method engine.Method, truth *objectives.Truth) (kinds Kind) {
	if _, ok := engine.As[engine.Surveyor](method); ok {
		kinds |= MapKind | SectionKind | ModelKind
	}
	if _, ok := engine.As[engine.TreeViewer](method); ok {
		kinds |= TreeKind
	}
	if _, ok := engine.As[engine.Embedder](method); ok {
		kinds |= EmbeddingKind
	}
	if truth != nil {
		kinds |= TruthKind
	}
	return kinds
}
