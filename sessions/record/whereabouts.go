package record

import (
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// Whereabouts bounds every position that the machine may be in. A move that failed, was void or has no
// result may or may not have been made, and a machine may report other settings than it was sent.
type Whereabouts struct {
	// Low and High are nil before the first move of a run without a start.
	Low, High engine.Point
	// Confirmed is the last setting at which the machine is known to have been, or nil.
	Confirmed engine.Point
}

// exactlyAt is the whereabouts of a machine that is known to be at x.
func exactlyAt(x engine.Point) Whereabouts { return Whereabouts{x, x, x} }

// orAt adds a position.
func (w Whereabouts) orAt(x engine.Point) Whereabouts {
	if w.Low == nil {
		return Whereabouts{Low: x, High: x}
	}
	w.Low, w.High = slices.Clone(w.Low), slices.Clone(w.High)
	for i := range x {
		w.Low[i], w.High[i] = min(w.Low[i], x[i]), max(w.High[i], x[i])
	}
	return w
}

// after takes in the result of a move. A reported setting within its tolerance is the one sent.
func (w Whereabouts) after(def *objectives.Definition, move *Move, reached engine.Point, failed bool) Whereabouts {
	if def.Evaluator.Abilities().ReadsSettings && !move.Question {
		return w // the knobs are read before every move
	}
	if !failed {
		w = exactlyAt(move.X)
	}
	elsewhere := slices.Clone(move.X)
	for i, x := range reached {
		if v := &def.Problem.Space[i]; x != move.X[i] && math.Abs(x-move.X[i]) > def.Tolerance(v, move.X[i]) {
			elsewhere[i] = v.Round(x)
		}
	}
	if slices.Equal(elsewhere, move.X) {
		return w
	}
	return w.orAt(elsewhere)
}

// reportSlack is how far outside its range a knob can credibly be reported, as a share of the range.
// A read-back at the range's end may be a little past it; more means another unit or channel.
const reportSlack = 0.1

// Credible returns the settings that a machine reported, with the one sent in place of any that lies
// far outside its range. The warning names the first of those, and is empty if there is none.
func Credible(space engine.Space, sent, reported engine.Point) (x engine.Point, knob int, warning string) {
	x, knob = slices.Clone(reported), -1
	for i := range x {
		v := &space[i]
		slack := reportSlack * (v.High - v.Low)
		if slack == 0 {
			slack = reportSlack * math.Abs(v.Low)
		}
		if x[i] >= v.Low-slack && x[i] <= v.High+slack && (!v.Log || x[i] > 0) {
			continue
		}
		x[i] = sent[i]
		if knob < 0 || v.MaxStep > 0 && space[knob].MaxStep == 0 {
			knob = i
		}
	}
	if knob < 0 {
		return x, knob, ""
	}
	v := &space[knob]
	brief := func(x float64) string { return engine.Rounded(x, math.Abs(x)/1000) }
	return x, knob, fmt.Sprintf("the reply put %s at %s, far outside its range of %s to %s, when it was sent %s: report it in the knob's own unit, or leave it out of the reply",
		v.Name, brief(reported[knob]), v.Text(v.Low), v.Text(v.High), brief(sent[knob]))
}
