package sessions

import (
	"cmp"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// expectations restates a prediction, which may be nil, in the user's units.
func expectations(task *engine.Task, p *engine.Prediction) (engine.Belief, []Margin) {
	if p == nil {
		return engine.Belief{Mean: math.NaN(), SD: math.NaN()}, nil
	}
	var margins []Margin
	for i, excess := range p.Limits {
		margins = append(margins, Margin{task.Limits[i], -excess.Mean, -excess.Mean - p.Beta*excess.SD})
	}
	// Readings have different units, so room is compared in widths of the band.
	room := func(m Margin) float64 { return m.Expected / max(m.Expected-m.Pessimistic, 1e-300) }
	slices.SortStableFunc(margins, func(a, b Margin) int { return cmp.Compare(room(a), room(b)) })
	return engine.Belief{Mean: task.Objective.Orient(p.Objective.Mean), SD: p.Objective.SD}, margins
}

func viewLine(space engine.Space, slice *engine.Slice) *Line {
	source := slice.Line
	line := &Line{
		Number: source.Number, Oracle: source.Oracle, Origin: space.Decode(source.Origin), Direction: source.Direction,
		Knob: onlyKnob(source.Direction), T: slice.T, source: source,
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

// viewSlices gives the objective's slice, then one for each constraint: that of its tighter side.
func viewSlices(problem *engine.Problem, limits []engine.Limit, slice *engine.Slice) []Slice {
	objective := viewCurve(problem, problem.Objective.Name, slice.Objective, problem.Objective.Orient)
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
			views = append(views, viewCurve(problem, limit.Name, slice.Limits[i], limit.Reading))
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

func viewCurve(problem *engine.Problem, name string, curve engine.Curve, reading func(float64) float64) Slice {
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
