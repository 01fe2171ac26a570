package plots

import (
	"cmp"
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/findings"
	"github.com/vernier/vernier/sessions/internal/panics"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/record"
)

// Scene is a run at one moment, as plots need it. Any goroutine may read it.
type Scene struct {
	*planner.Situation
	truth *objectives.Truth
	// line is the line being searched, or nil.
	line *engine.Line
}

// NewScene takes the line of the step on offer. If that is nil, the last search step's stands in.
func NewScene(s *planner.Situation, truth *objectives.Truth, line *engine.Line) *Scene {
	for _, t := range slices.Backward(s.Trials) {
		if t.Purpose == record.Search && !t.Walk {
			line = cmp.Or(line, t.Line)
			break
		}
	}
	return &Scene{s, truth, line}
}

// Draw answers requests with an optimizer that nothing else is using. It fails only if ctx ends.
func (s *Scene) Draw(ctx context.Context, o *planner.Optimizer, requests []Request) (map[Request]*Plot, error) {
	plots := map[Request]*Plot{}
	for _, request := range requests {
		plot := &Plot{Evaluations: s.Evaluations}
		if err := s.fill(ctx, o, request, plot); err != nil {
			plot.Failure = err.Error()
		}
		plots[request] = plot
	}
	return plots, ctx.Err()
}

func (s *Scene) fill(ctx context.Context, o *planner.Optimizer, request Request, plot *Plot) (err error) {
	defer panics.Recover(&err, "the view")
	if err := o.Update(ctx, s.Situation); err != nil {
		return err
	}
	if max(request.X, request.Y) >= s.Task.Dim() {
		return nil // it was made for the problem before an amendment
	}
	switch request.Kind {
	case MapKind:
		plot.Map, err = s.drawMap(ctx, o, request)
	case SectionKind:
		plot.Section, err = s.drawSection(ctx, o, request)
	case ModelKind:
		plot.Model, err = s.diagnose(ctx, o)
	case TruthKind:
		plot.Truth, err = s.lineTruth(ctx, o)
	case VerdictKind:
		plot.Verdict, err = findings.Run{Setup: s.Setup, Results: s.Results, Start: s.Start, Best: s.Best}.Judge(ctx)
	case TreeKind:
		plot.Tree, err = drawTree(ctx, o.Method, s.Task.Objective)
	case EmbeddingKind:
		plot.Embedding = drawEmbedding(o.Method, s.Task.Objective)
	}
	return err
}

// centre is the recommendation, or failing that the start or the middle of the box.
func (s *Scene) centre() []float64 {
	switch {
	case s.Best != nil:
		return s.Task.Space.Encode(s.Best.X)
	case s.Start != nil:
		return s.Task.Space.Encode(s.Start)
	}
	return s.Task.Place(slices.Repeat([]float64{0.5}, s.Task.Dim()))
}

// trueAt is a simulation's noise-free result at u.
func (s *Scene) trueAt(u []float64) engine.Observation {
	return s.truth.At(s.Taken()).Observe(&s.Task, s.Task.Space.Decode(u))
}

func (s *Scene) hasKnob(k int) bool { return k >= 0 && k < s.Task.Dim() }

func tail[T any](items []T, n int) []T { return items[max(len(items)-n, 0):] }

// mostPositions bounds a plot's grid along each side, whatever a client asks for.
const mostPositions = 512

// spaced returns n even positions from low to high, and at least those two.
func spaced(low, high float64, n int) []float64 {
	positions := make([]float64, min(max(n, 2), mostPositions))
	for i := range positions {
		positions[i] = low + (high-low)*float64(i)/float64(len(positions)-1)
	}
	return positions
}
