// Package verdict says what a run has shown: the gain over the start, which knobs matter, how exactly they must be
// set, and what more measurements may bring. It fits a model of its own, so the verdict follows from the results
// alone, whichever method chose them.
package verdict

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Evidence is what a verdict rests on. Points are in the unit cube.
type Evidence struct {
	Task *engine.Task
	// Results holds those that are believed, oldest first, failed ones too.
	Results []engine.Observation
	// Start is nil if there is none.
	Start, Best []float64
	// Paired is the gain by fresh pairs of the two, or nil.
	Paired *Gain
}

// Gain is by how much the best point beats the start, with its 95% interval. It is NaN if unknown.
type Gain struct{ Mean, Low, High float64 }

// Clear reports whether the whole interval lies above 0.
func (g Gain) Clear() bool { return g.Low > 0 }

// Verdict is what a run has shown.
type Verdict struct {
	Gain Gain
	// Effect says whether the knobs can be seen to change the objective.
	Effect Effect
	Knobs  []Knob
	// Local is true if the results cover only a part of the ranges, for which alone the Knobs hold.
	Local bool
	// Outlook is the further gain to be expected of as many measurements again.
	Outlook float64
}

// Knob is what a run has shown of one knob.
type Knob struct {
	// Share is its part of the objective's variation. The shares sum to at most 1.
	Share float64
	// Moved is false if every result has the same setting.
	Moved bool
	// Idle is true if it has next to no share, and any clear gain holds with all such knobs left at the start.
	Idle bool
	// Tolerance is nil without a clear gain, and for a knob that is inactive at the best point.
	Tolerance *Tolerance
}

// Judge gives the verdict. The only error is the context's.
func Judge(ctx context.Context, e Evidence) (*Verdict, error) {
	worked := slices.DeleteFunc(slices.Clone(e.Results), func(o engine.Observation) bool { return o.Failed() })
	data := newData(e.Task, worked)
	v := &Verdict{Gain: unknownGain, Knobs: make([]Knob, e.Task.Dim())}
	for _, k := range data.seen.Free() {
		v.Knobs[k].Moved = true
	}
	var m *model
	if v.Effect = data.effect(); data.varies() {
		var err error
		if m, err = data.fitObjective(ctx, e.Start, e.Best); err != nil {
			return nil, err
		}
	}
	switch {
	case e.Paired != nil:
		v.Gain = *e.Paired
	case e.Start != nil:
		v.Gain = data.gain(m, e.Start, e.Best, v.Effect)
	}
	if v.Gain.Clear() && e.Paired != nil {
		v.Effect = Seen
	}
	if m == nil || v.Effect == Unseen || v.Effect == Drift {
		return v, ctx.Err()
	}
	studied := m.leadingKnobs()
	v.Local = e.Task.Safe || !m.covers()
	for k, share := range m.shares(ctx, studied) {
		v.Knobs[k].Share = share
	}
	v.Outlook = m.outlook()
	holds := func(engine.Point) bool { return true }
	if v.Gain.Clear() {
		test, err := newTolerances(ctx, m, &e, v.Gain.Mean)
		if err != nil {
			return nil, err
		}
		for _, k := range studied {
			v.Knobs[k].Tolerance = test.of(k)
		}
		holds = test.holds
	}
	m.markIdle(v.Knobs, &e, holds)
	return v, ctx.Err()
}

var unknownGain = Gain{math.NaN(), math.NaN(), math.NaN()}
