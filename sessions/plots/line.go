package plots

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/internal/planner"
)

// Line is the line being searched.
type Line struct {
	// Number is the journal's. Probes is how many of the numbers before it went to probes.
	Number, Probes int
	Oracle         string
	Origin         engine.Point
	// Direction has length 1 in the unit cube: each knob's share of the move, with its sign.
	Direction []float64
	// Knob is the only knob that moves, or -1 if several do.
	Knob int
	// T holds the slices' increasing positions, as unit-cube distances from the origin. Along
	// holds the setting of Knob at each of them, and is nil if several knobs move.
	T, Along []float64
	// SafeLow, SafeHigh and Next are positions on the scale of T.
	SafeLow, SafeHigh, Next float64
	RegretBound             float64

	// Source is the line as the method has it.
	Source *engine.Line
}

// Ordinal is the line's number as a person counts. A probe has that of the line which it leads to.
func (l *Line) Ordinal() int { return l.Number - l.Probes }

// Slice is one reading's model along the line.
type Slice struct {
	Name      string
	Objective bool
	// Mean and the band from Lower to Upper have one value for each of Line.T.
	Mean, Lower, Upper []float64
	Marks              []engine.Mark
	// Low and High are the reading's limits; an open side is infinite.
	Low, High float64
}

// DrawLine slices the model along the method's line: the objective first, then the constraints,
// tightest first. The line is nil if the method has none.
func DrawLine(ctx context.Context, o *planner.Optimizer, s *planner.Situation) (*Line, []Slice, error) {
	slice, err := o.Slice(ctx)
	if slice == nil || err != nil {
		return nil, nil, err
	}
	return newLine(s, slice), newSlices(s.Problem, s.Task.Limits, slice), nil
}

func newLine(s *planner.Situation, slice *engine.Slice) *Line {
	space, source := s.Task.Space, slice.Line
	line := &Line{
		Number: source.Number, Probes: probesBefore(s.Trials, source),
		Oracle: source.Oracle, Origin: space.Decode(source.Origin), Direction: source.Direction,
		Knob: onlyKnob(source.Direction), T: slice.T, Source: source,
		SafeLow: slice.SafeLow, SafeHigh: slice.SafeHigh, Next: slice.Next, RegretBound: slice.RegretBound,
	}
	if k := line.Knob; k >= 0 {
		for _, t := range slice.T {
			line.Along = append(line.Along, space[k].Decode(source.Origin[k]+t*source.Direction[k]))
		}
	}
	return line
}

func onlyKnob(direction []float64) int {
	moves := func(share float64) bool { return share != 0 }
	k := slices.IndexFunc(direction, moves)
	if slices.ContainsFunc(direction[k+1:], moves) {
		return -1
	}
	return k
}

// newSlices gives the objective's slice, then one for each constraint: that of its tighter side.
func newSlices(problem *engine.Problem, limits []engine.Limit, slice *engine.Slice) []Slice {
	objective := newSlice(problem, problem.Objective.Name, slice.Objective, problem.Objective.Orient)
	objective.Objective = true
	views := []Slice{objective}

	order, room := make([]int, len(slice.Limits)), make([]float64, len(slice.Limits))
	for i, curve := range slice.Limits {
		order[i], room[i] = i, leastRoom(slice, curve)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(room[a], room[b]) })
	shown := map[string]bool{}
	for _, i := range order {
		if limit := limits[i]; !shown[limit.Name] {
			shown[limit.Name] = true
			views = append(views, newSlice(problem, limit.Name, slice.Limits[i], limit.Reading))
		}
	}
	return views
}

// leastRoom is how near a limit comes within the safe interval, or else along the whole line, in
// deviations.
func leastRoom(slice *engine.Slice, excess engine.Curve) float64 {
	room := math.Inf(1)
	for i, mean := range excess.Mean {
		if t := slice.T[i]; !(t < slice.SafeLow || t > slice.SafeHigh) {
			room = min(room, -mean/max(excess.SD[i], 1e-300))
		}
	}
	return room
}

func newSlice(problem *engine.Problem, name string, curve engine.Curve, reading func(float64) float64) Slice {
	n := len(curve.Mean)
	view := Slice{
		Name: name, Low: math.Inf(-1), High: math.Inf(1),
		Mean: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n),
	}
	for _, c := range problem.Constraints {
		if c.Name == name {
			view.Low, view.High = c.Low, c.High
		}
	}
	for i, mean := range curve.Mean {
		mean, half := reading(mean), curve.Beta*curve.SD[i]
		view.Mean[i], view.Lower[i], view.Upper[i] = mean, mean-half, mean+half
	}
	for _, mark := range curve.Marks {
		view.Marks = append(view.Marks, engine.Mark{T: mark.T, Value: reading(mark.Value)})
	}
	return view
}
