package plots

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/internal/planner"
)

// Map is the objective over two knobs, with the others held at Through.
type Map struct {
	Through engine.Point
	// OnLine is true if Through is the origin of the line being searched, and not the best point.
	OnLine bool
	// X and Y hold the grid's increasing positions. Each layer below has a row of len(X) for each
	// of Y, or is nil if it is not known or does not apply. It is NaN where the rules allow no setting.
	X, Y        []float64
	Mean, Truth []float64
	// Room is positive where every limit is predicted to hold, and TrueRoom where each does hold.
	Room, TrueRoom []float64
	// Markers are the latest measurements and Segments the latest lines, oldest first, as they fall
	// on the map when the other knobs are ignored.
	Markers  []Marker
	Segments []Segment
}

// Marker is a measurement on a map or a section.
type Marker struct {
	X, Y float64
	// Value is NaN if the measurement failed.
	Value   float64
	Crossed bool
	// Near is true if the other knobs were close to where the picture holds them.
	Near bool
}

// Segment is a line from one wall of the box to another.
type Segment struct {
	// Number and Probes are as in Line.
	Number, Probes int
	IsProbe        bool
	From, To       [2]float64
}

const (
	mostMarkers, mostSegments = 500, 6
	// nearby is how far, in the unit cube, a measurement may lie from a picture and count as on it.
	nearby = 0.02
	// surveyBatch is the most points between two chances to cancel.
	surveyBatch = 256
)

func (s *Scene) drawMap(ctx context.Context, o *planner.Optimizer, request Request) (*Map, error) {
	if !s.hasKnob(request.X) || !s.hasKnob(request.Y) || request.X == request.Y {
		return nil, nil
	}
	through := s.centre()
	if s.line != nil {
		through = s.line.Origin
	}
	view := &Map{
		Through: s.Task.Space.Decode(through), OnLine: s.line != nil,
		X: window(through[request.X], request.Zoom, request.W), Y: window(through[request.Y], request.Zoom, request.H),
		Markers: s.markers(through, request.X, request.Y), Segments: s.segments(request.X, request.Y),
	}
	var points [][]float64
	var forbidden []int
	for _, y := range view.Y {
		for _, x := range view.X {
			u := slices.Clone(through)
			u[request.X], u[request.Y] = x, y
			if !s.allowed(u, request.X, request.Y) {
				forbidden = append(forbidden, len(points))
			}
			points = append(points, u)
		}
	}
	for batch := range slices.Chunk(points, surveyBatch) {
		survey, err := o.Survey(ctx, batch)
		if err != nil || ctx.Err() != nil {
			return nil, err
		}
		if survey != nil {
			view.addBeliefs(&s.Task, survey.Predictions)
		}
		for i := 0; i < len(batch) && request.Truth && s.truth != nil; i++ {
			view.addTruth(&s.Task, s.trueAt(batch[i]))
		}
	}
	if view.Mean == nil && view.Truth == nil {
		return nil, nil
	}
	view.blank(forbidden)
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

// markers places the latest measurements on knobs x and y, which may be the same.
func (s *Scene) markers(through []float64, x, y int) (markers []Marker) {
	for _, m := range tail(s.Measurements, mostMarkers) {
		u, away := s.Task.Space.Encode(m.X), 0.0
		for k := range u {
			if k != x && k != y {
				away = math.Hypot(away, u[k]-through[k])
			}
		}
		if !m.Excluded {
			markers = append(markers, Marker{u[x], u[y], m.Objective, m.Crossed, away <= nearby})
		}
	}
	return markers
}

func (s *Scene) segments(x, y int) (segments []Segment) {
	add := func(line *engine.Line) {
		if line == nil || len(segments) == mostSegments || slices.ContainsFunc(segments, func(s Segment) bool { return s.Number == line.Number }) {
			return
		}
		low, high := math.Inf(-1), math.Inf(1)
		for k, d := range line.Direction {
			if d != 0 {
				a, b := (s.Task.Box.Low[k]-line.Origin[k])/d, (s.Task.Box.High[k]-line.Origin[k])/d
				low, high = max(low, min(a, b)), min(high, max(a, b))
			}
		}
		from, to := line.At(low), line.At(high)
		segments = append(segments, Segment{
			Number: line.Number, Probes: probesBefore(s.Trials, line), IsProbe: line.Oracle == ProbeOracle,
			From: [2]float64{from[x], from[y]}, To: [2]float64{to[x], to[y]},
		})
	}
	add(s.line)
	for _, t := range slices.Backward(tail(s.Trials, mostMarkers)) {
		add(t.Line)
	}
	slices.Reverse(segments)
	return segments
}
