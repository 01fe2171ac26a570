package sessions

import (
	"cmp"
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// Kind is a kind of picture, or a set of them.
type Kind uint8

const (
	// MapLook is the objective over knobs X and Y, on a grid of W by H points.
	MapLook Kind = 1 << iota
	// SectionLook is the model along knob X through the best point, at W points.
	SectionLook
	// ModelLook is what the model has learnt, and how well it has predicted.
	ModelLook
	TreeLook
	EmbeddingLook
	// TruthLook is a simulation's true readings along the line being searched.
	TruthLook
)

// Has reports whether the set holds any of the kinds.
func (k Kind) Has(kinds Kind) bool { return k&kinds != 0 }

// Look asks for one picture. Fields that its kind does not use stay zero.
type Look struct {
	Kind Kind
	// X and Y index the problem's Space.
	X, Y int
	W, H int
	// Zoom halves a map's sides so many times, about the point that it goes through.
	Zoom int
	// Truth adds a simulation's true function to a map or a section. It needs no model.
	Truth bool
}

// Sight answers a Look. Values have the user's units and signs. Positions run from 0 to 1 over a
// knob's range, as Variable.Encode gives them. The field of the look's kind is nil while there is
// nothing to show.
type Sight struct {
	// Evaluations is how many measurements it reflects. In a fast run it lags the snapshot.
	Evaluations int
	// Failure says why the picture could not be worked out.
	Failure string

	Map       *Map
	Section   *Section
	Model     *Diagnosis
	Truth     *LineTruth
	Tree      *engine.Tree
	Embedding *engine.Embedding
}

// offeredBy lists the pictures that a method, and the problem's truth if known, can give.
func offeredBy(method engine.Method, truth *objectives.Truth) (kinds Kind) {
	if _, ok := engine.As[engine.Surveyor](method); ok {
		kinds |= MapLook | SectionLook | ModelLook
	}
	if _, ok := engine.As[engine.TreeViewer](method); ok {
		kinds |= TreeLook
	}
	if _, ok := engine.As[engine.Embedder](method); ok {
		kinds |= EmbeddingLook
	}
	if truth != nil {
		kinds |= TruthLook
	}
	return kinds
}

// scene is a record at one moment, as looks need it. Any goroutine may read it.
type scene struct {
	*situation
	problem      *engine.Problem
	truth        *objectives.Truth
	measurements []Measurement
	// line is the line being searched, or nil.
	line *engine.Line
}

// scene takes the line of the step on offer. If that is nil, the last search step's stands in.
func (c *record) scene(s *situation, line *engine.Line) *scene {
	for _, v := range slices.Backward(c.visits) {
		if v.purpose == search && !v.walk {
			line = cmp.Or(line, v.line)
			break
		}
	}
	return &scene{s, c.problem, c.def.Truth, c.measurements, line}
}

// see answers looks with a model that nothing else is using. It fails only if ctx ends.
func (s *scene) see(ctx context.Context, m *model, looks []Look) (map[Look]*Sight, error) {
	sights := map[Look]*Sight{}
	for _, look := range looks {
		sight := &Sight{Evaluations: len(s.visits)}
		if err := s.fill(ctx, m, look, sight); err != nil {
			sight.Failure = err.Error()
		}
		sights[look] = sight
	}
	return sights, ctx.Err()
}

func (s *scene) fill(ctx context.Context, m *model, look Look, sight *Sight) (err error) {
	defer recoverTo(&err, "the view")
	if err := m.catchUp(ctx, s.situation); err != nil {
		return err
	}
	switch look.Kind {
	case MapLook:
		sight.Map, err = s.drawMap(ctx, m, look)
	case SectionLook:
		sight.Section, err = s.drawSection(ctx, m, look)
	case ModelLook:
		sight.Model, err = s.diagnose(ctx, m)
	case TruthLook:
		sight.Truth, err = s.lineTruth(ctx, m)
	case TreeLook:
		sight.Tree, err = m.tree(ctx, s.task.Objective)
	case EmbeddingLook:
		sight.Embedding = m.embedding(s.task.Objective)
	}
	return err
}

// centre is the recommendation, or failing that the start or the middle of the box.
func (s *scene) centre() []float64 {
	switch {
	case s.best != nil:
		return s.task.Space.Encode(s.best.X)
	case s.start != nil:
		return s.task.Space.Encode(s.start)
	}
	return s.task.Place(slices.Repeat([]float64{0.5}, s.task.Dim()))
}

// trueAt is a simulation's noise-free result at u.
func (s *scene) trueAt(u []float64) engine.Observation {
	x := s.task.Space.Decode(u)
	return s.task.Observe(x, s.truth.Readings(x), false)
}

func (s *scene) hasKnob(k int) bool { return k >= 0 && k < s.task.Dim() }

func tail[T any](items []T, n int) []T { return items[max(len(items)-n, 0):] }

// spaced returns n positions from low to high, n being held between 2 and 512.
func spaced(low, high float64, n int) []float64 {
	positions := make([]float64, min(max(n, 2), 512))
	for i := range positions {
		positions[i] = low + (high-low)*float64(i)/float64(len(positions)-1)
	}
	return positions
}

// survey returns nil if the method has no model.
func (m *model) survey(ctx context.Context, points [][]float64) (*engine.Survey, error) {
	if surveyor, ok := engine.As[engine.Surveyor](m.method); ok {
		return surveyor.Survey(ctx, points)
	}
	return nil, nil
}

// tree is the method's tree with its values, bounds and beliefs in the user's signs.
func (m *model) tree(ctx context.Context, objective engine.Objective) (*engine.Tree, error) {
	viewer, ok := engine.As[engine.TreeViewer](m.method)
	if !ok {
		return nil, nil
	}
	source, err := viewer.Tree(ctx)
	if source == nil || err != nil {
		return nil, err
	}
	tree := *source
	tree.Nodes = slices.Clone(tree.Nodes)
	for i := range tree.Nodes {
		node := &tree.Nodes[i]
		node.Value, node.Bound = objective.Orient(node.Value), objective.Orient(node.Bound)
	}
	c := &tree.Choice
	for _, value := range []*float64{&c.Value, &c.Rival, &c.Bound, &c.Record, &c.Belief.Mean} {
		*value = objective.Orient(*value)
	}
	return &tree, nil
}

// embedding is the method's embedding with its values in the user's signs.
func (m *model) embedding(objective engine.Objective) *engine.Embedding {
	embedder, ok := engine.As[engine.Embedder](m.method)
	if !ok {
		return nil
	}
	source := embedder.Embedding()
	if source == nil {
		return nil
	}
	embedding := *source
	embedding.Points = slices.Clone(embedding.Points)
	for i := range embedding.Points {
		embedding.Points[i].Y = objective.Orient(embedding.Points[i].Y)
	}
	return &embedding
}
