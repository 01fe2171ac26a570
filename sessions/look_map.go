package sessions

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Map is the objective over two knobs, with the others held at Through.
type Map struct {
	Through engine.Point
	// OnLine is true if Through is the origin of the line being searched, and not the best point.
	OnLine bool
	// X and Y hold the grid's increasing positions. Each layer below has a row of len(X) for each
	// of Y, or is nil if it is not known or does not apply.
	X, Y        []float64
	Mean, Truth []float64
	// Room is positive where every limit is predicted to hold, and TrueRoom where each does hold.
	Room, TrueRoom []float64
	// Spots are the latest measurements and Strokes the latest lines, oldest first, as they fall
	// on the map when the other knobs are ignored.
	Spots   []Spot
	Strokes []Stroke
}

// Spot is a measurement on a map or a section.
type Spot struct {
	X, Y float64
	// Value is NaN if the measurement failed.
	Value   float64
	Crossed bool
	// Near is true if the other knobs were close to where the picture holds them.
	Near bool
}

// Stroke is a line from one wall of the box to another.
type Stroke struct {
	Number   int
	From, To [2]float64
}

const (
	mostSpots, mostStrokes = 500, 6
	// nearby is how far, in the unit cube, a measurement may lie from a picture and count as on it.
	nearby = 0.02
	// surveyBatch is the most points between two chances to cancel.
	surveyBatch = 256
)

func (s *scene) drawMap(ctx context.Context, m *model, look Look) (*Map, error) {
	if !s.hasKnob(look.X) || !s.hasKnob(look.Y) || look.X == look.Y {
		return nil, nil
	}
	through := s.centre()
	if s.line != nil {
		through = s.line.Origin
	}
	view := &Map{
		Through: s.task.Space.Decode(through), OnLine: s.line != nil,
		X: window(through[look.X], look.Zoom, look.W), Y: window(through[look.Y], look.Zoom, look.H),
		Spots: s.spots(through, look.X, look.Y), Strokes: s.strokes(look.X, look.Y),
	}
	var points [][]float64
	for _, y := range view.Y {
		for _, x := range view.X {
			u := slices.Clone(through)
			u[look.X], u[look.Y] = x, y
			points = append(points, s.task.Snap(u))
		}
	}
	for batch := range slices.Chunk(points, surveyBatch) {
		survey, err := m.survey(ctx, batch)
		if err != nil || ctx.Err() != nil {
			return nil, err
		}
		if survey != nil {
			view.addBeliefs(&s.task, survey.Predictions)
		}
		for i := 0; i < len(batch) && look.Truth && s.truth != nil; i++ {
			view.addTruth(&s.task, s.trueAt(batch[i]))
		}
	}
	if view.Mean == nil && view.Truth == nil {
		return nil, nil
	}
	return view, nil
}

func (v *Map) addBeliefs(task *engine.Task, predictions []engine.Prediction) {
	for _, p := range predictions {
		v.Mean = append(v.Mean, task.Objective.Orient(p.Objective.Mean))
		room := math.Inf(1)
		for _, excess := range p.Limits {
			room = min(room, -excess.Mean/max(excess.SD, 1e-150)-p.Beta)
		}
		if len(p.Limits) > 0 {
			v.Room = append(v.Room, room)
		}
	}
}

func (v *Map) addTruth(task *engine.Task, o engine.Observation) {
	v.Truth = append(v.Truth, task.Objective.Orient(o.Y))
	if len(o.G) > 0 {
		v.TrueRoom = append(v.TrueRoom, -slices.Max(o.G))
	}
}

// window returns n positions over a part of the unit interval that holds centre. The part moves in
// jumps of a quarter of its length, so that it mostly stays put.
func window(centre float64, zoom, n int) []float64 {
	side := math.Ldexp(1, -min(max(zoom, 0), 20))
	low := min(max(math.Round(centre/side*4)*side/4-side/2, 0), 1-side)
	return spaced(low, low+side, n)
}

// spots places the latest measurements on knobs x and y, which may be the same.
func (s *scene) spots(through []float64, x, y int) (spots []Spot) {
	for _, m := range tail(s.measurements, mostSpots) {
		u, away := s.task.Space.Encode(m.X), 0.0
		for k := range u {
			if k != x && k != y {
				away = math.Hypot(away, u[k]-through[k])
			}
		}
		if !m.Excluded {
			spots = append(spots, Spot{u[x], u[y], m.Objective, m.Crossed, away <= nearby})
		}
	}
	return spots
}

func (s *scene) strokes(x, y int) (strokes []Stroke) {
	add := func(line *engine.Line) {
		if line == nil || len(strokes) == mostStrokes || slices.ContainsFunc(strokes, func(s Stroke) bool { return s.Number == line.Number }) {
			return
		}
		low, high := math.Inf(-1), math.Inf(1)
		for k, d := range line.Direction {
			if d != 0 {
				a, b := (s.task.Box.Low[k]-line.Origin[k])/d, (s.task.Box.High[k]-line.Origin[k])/d
				low, high = max(low, min(a, b)), min(high, max(a, b))
			}
		}
		from, to := line.At(low), line.At(high)
		strokes = append(strokes, Stroke{line.Number, [2]float64{from[x], from[y]}, [2]float64{to[x], to[y]}})
	}
	add(s.line)
	for _, v := range slices.Backward(tail(s.visits, mostSpots)) {
		add(v.line)
	}
	slices.Reverse(strokes)
	return strokes
}
