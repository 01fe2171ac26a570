package record

import (
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/journal"
)

// readbacks turns the settings that a machine reports into set-point terms. A knob is at its set point if
// it reads back within its tolerance, once the offset of its read-back is taken off.
type readbacks struct {
	def     *objectives.Definition
	offsets []offset
	// reported is true once any report has differed from what was sent.
	reported bool
}

// offset is the constant by which a knob's read-back exceeds its set point. It is learnt from a run's first
// results only: a difference that appears later is a knob that has gone elsewhere.
type offset struct {
	Value float64
	// Settings holds the set points of those results, and Differences their read-backs less the set points.
	Settings, Differences []float64
}

const (
	// offsetResults is how many results an offset is learnt from.
	offsetResults = 7
	// offsetQuorum is the share of them that must agree with it. A knob that sticks, or lands at random, has none.
	offsetQuorum = 0.75
)

func newReadbacks(def *objectives.Definition) readbacks {
	return readbacks{def: def, offsets: make([]offset, len(def.Problem.Space))}
}

// learn takes the report of a measurement that worked. It returns true if earlier reports now mean something else.
func (b *readbacks) learn(sent, reported engine.Point) (changed bool) {
	space := b.def.Problem.Space
	for i := range space {
		if tolerance := b.def.Tolerance(&space[i], sent[i]); tolerance > 0 && space.Active(i, sent) {
			before := b.offsets[i].Value
			b.offsets[i].learn(sent[i], reported[i], tolerance)
			changed = changed || math.Abs(b.offsets[i].Value-before) > tolerance
		}
	}
	return changed
}

func (o *offset) learn(sent, reported, tolerance float64) {
	// After the first two, only a new setting counts: at an old one, a knob that is stuck reads just the same.
	isOld := slices.ContainsFunc(o.Settings, func(x float64) bool { return math.Abs(x-sent) <= 2*tolerance })
	if n := len(o.Settings); n >= offsetResults || n >= 2 && isOld {
		return
	}
	o.Settings, o.Differences = append(o.Settings, sent), append(o.Differences, reported-sent)
	slices.Sort(o.Differences)
	median, agreeing := o.Differences[len(o.Differences)/2], 0
	for _, difference := range o.Differences {
		if math.Abs(difference-median) <= tolerance {
			agreeing++
		}
	}
	o.Value = 0
	if agreeing >= 2 && float64(agreeing) >= offsetQuorum*float64(len(o.Differences)) {
		o.Value = median
	}
}

// describe names the first offset that exceeds its knob's tolerance, or is empty.
func (b *readbacks) describe() string {
	for i, o := range b.offsets {
		if v := &b.def.Problem.Space[i]; o.Value != 0 && math.Abs(o.Value) > b.def.Tolerance(v, o.Settings[0]) {
			return fmt.Sprintf("%s reads back %+.3g from its set point each time, which is taken for an offset of the read-back: if those are the settings that were made, give it `tolerance: 0`", v.Name, o.Value)
		}
	}
	return ""
}

// locate returns where the knobs were, in set-point terms.
func (b *readbacks) locate(sent, reported engine.Point) engine.Point {
	x := b.def.Verified(sent, reported)
	if slices.Equal(x, sent) {
		return sent
	}
	for i := range x {
		if x[i] != sent[i] {
			x[i] -= b.offsets[i].Value
		}
	}
	return b.def.Verified(sent, x)
}

// describeStray names a knob that is not at its set point: the first that is more than a step from it, if any is.
func describeStray(space engine.Space, sent, reached, reported engine.Point) string {
	knob := -1
	for i := range space {
		if !WithinStep(&space[i], sent[i], reached[i]) {
			knob = i
			break
		}
		if knob < 0 && sent[i] != reached[i] {
			knob = i
		}
	}
	v := &space[knob]
	brief := func(x float64) string {
		if v.Labels != nil {
			return v.Text(x)
		}
		return engine.Rounded(x, math.Abs(reported[knob]-sent[knob])/100)
	}
	return fmt.Sprintf("%s was sent %s, and the machine reported it at %s", v.Name, brief(sent[knob]), brief(reported[knob]))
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

// readReport returns the settings that the answer to a move reports, as far as they are credible.
func (r *Record) readReport(move *Move, e journal.Entry) (engine.Point, error) {
	if e.Reached == nil {
		return move.X, nil
	}
	reported, err := parsePoint(r.Task.Space, e.Reached)
	if err != nil {
		return nil, err
	}
	reported, _, warning := Credible(r.Task.Space, move.X, reported)
	if warning != "" {
		r.Misreport, r.misreported = warning, move
	}
	r.readbacks.reported = true
	return reported, nil
}

// followReport works out from the answer to a move where the machine may be. Made says that the move worked.
func (r *Record) followReport(move *Move, reported engine.Point, made bool) {
	if r.Definition.Evaluator.Abilities().ReadsSettings && !move.Question {
		return // the knobs are read before every move
	}
	// The step limit goes by the report itself, whatever offset has been learnt.
	reached := r.Definition.Verified(move.X, reported)
	r.takeReport(r.Task.Space, move, reached, made)
	// A caller who sets other values knows of it, so only a jump is worth a warning there.
	if r.Standing == nil {
		reached = r.readbacks.locate(move.X, reported)
	}
	if !slices.Equal(reached, move.X) && (r.Standing != nil || !move.Question) {
		r.Stray = describeStray(r.Task.Space, move.X, reached, reported)
	}
}

// asSetPoint converts a recommendation that an earlier release recorded as a read-back.
func (r *Record) asSetPoint(x engine.Point) engine.Point {
	const searched = 1000 // keeps the cost of an entry level, however long the run
	for i := len(r.Measurements) - 1; i >= max(len(r.Measurements)-searched, 0) && r.readbacks.reported; i-- {
		if m := &r.Measurements[i]; slices.Equal(m.X, x) || slices.Equal(m.Reported, x) {
			return m.X
		}
	}
	return x
}
