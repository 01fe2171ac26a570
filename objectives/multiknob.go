package objectives

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/space"
	"github.com/vernier/vernier/objectives/formula"
)

// Multiknob is a knob that turns real ones together. It is one of the problem's last variables, and no evaluator gets
// it. A rule ties each real knob to its multiknobs, so the guard holds both kinds to their ranges and their max_step.
type Multiknob struct {
	// Knob is its place among the variables.
	Knob int
	// Moves holds, by the place of a real knob, how far that goes for each unit of the multiknob.
	Moves map[int]float64
}

// RealKnobs is the variables without the multiknobs.
func (d *Definition) RealKnobs() engine.Space {
	return d.Problem.Space[:len(d.Problem.Space)-len(d.Multiknobs)]
}

// IsMultiknob reports whether variable i is one.
func (d *Definition) IsMultiknob(i int) bool { return i >= len(d.RealKnobs()) }

// Moves is that of the multiknob which is variable i, and nil for a real knob.
func (d *Definition) Moves(i int) map[int]float64 {
	if !d.IsMultiknob(i) {
		return nil
	}
	return d.Multiknobs[i-len(d.RealKnobs())].Moves
}

// Leaders lists the multiknobs that move variable i. A knob that has any moves only with them.
func (d *Definition) Leaders(i int) (leaders []int) {
	for _, m := range d.Multiknobs {
		if _, moves := m.Moves[i]; moves {
			leaders = append(leaders, m.Knob)
		}
	}
	return leaders
}

// OwnRules is the problem's rules without those that TieMultiknobs has added.
func (d *Definition) OwnRules() engine.Rules { return d.Problem.Rules[:len(d.Problem.Rules)-d.ties] }

// TieMultiknobs gives each knob that multiknobs move the rule that it is at its start, plus their moves. It replaces
// any such rules for an earlier start.
func (d *Definition) TieMultiknobs() {
	p, rules := &d.Problem, slices.Clone(d.OwnRules())
	d.ties = 0
	for i := range d.RealKnobs() {
		leaders := d.Leaders(i)
		if leaders == nil || p.Start == nil {
			continue
		}
		start, weights := p.Start[i], []float64{1}
		text := formula.Quote(p.Space[i].Name) + " == " + engine.Text(start)
		for _, m := range leaders {
			weight, sign := d.Moves(m)[i], '+'
			if weight < 0 {
				sign = '-'
			}
			weights = append(weights, -weight)
			text += fmt.Sprintf(" %c %s * %s", sign, engine.Text(math.Abs(weight)), formula.Quote(p.Space[m].Name))
		}
		excess := func(settings []float64) float64 { return floats.Dot(weights, settings) - start }
		rules = append(rules, space.Rule{
			Text: text, Relation: space.Zero, Weights: weights, Expression: space.Expression{Knobs: append([]int{i}, leaders...), Eval: excess},
		})
		d.ties++
	}
	p.Rules = rules
}

// Reach is the range over which variable i can move alone from x, within some ends. A multiknob stops where a knob that
// it moves reaches an end of its own range.
func (d *Definition) Reach(i int, x engine.Point, low, high float64) (from, to float64) {
	moves := d.Moves(i)
	for _, k := range slices.Sorted(maps.Keys(moves)) {
		v := &d.Problem.Space[k]
		a, b := x[i]+(v.Low-x[k])/moves[k], x[i]+(v.High-x[k])/moves[k]
		// The ends are rounded inwards, to numbers that can be read.
		scale := math.Pow10(3 - int(math.Ceil(math.Log10(math.Abs(a-b)))))
		low, high = max(low, math.Ceil(min(a, b)*scale)/scale), min(high, math.Floor(max(a, b)*scale)/scale)
	}
	return low, high
}
