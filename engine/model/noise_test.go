package model

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/vernier/vernier/engine"
)

func TestRepeatsTellExactFromNoisy(t *testing.T) {
	nan, x := math.NaN(), []float64{0.3}
	read := func(ys ...float64) (results []engine.Observation) {
		for _, y := range ys {
			results = append(results, engine.Observation{X: x, Y: y})
		}
		return results
	}
	row := engine.Observation{X: x, Y: math.Pi, Imported: true}
	for name, c := range map[string]struct {
		declared              float64
		results               []engine.Observation
		exact, noisy, settled bool
	}{
		"one reading":       {nan, read(math.Pi), false, false, false},
		"equal":             {nan, read(math.Pi, math.Pi), true, false, true},
		"few digits":        {nan, read(8, 8), true, false, false},
		"few digits thrice": {nan, read(8, 8, 8), true, false, true},
		"differing late":    {nan, read(8, 8, 9, 9), false, true, true},
		"failure between":   {nan, read(math.Pi, nan, math.Pi), true, false, true},
		"declared exact":    {0, read(1, 2), true, false, true},
		"declared noisy":    {0.1, read(1, 1), false, true, true},
		"copied row":        {nan, []engine.Observation{row, row}, false, false, false},
		"read back nearby":  {nan, append(read(1), engine.Observation{X: []float64{0.31}, Asked: x, Y: 2}), false, true, true},
	} {
		r := NewRepeats(&engine.Task{Noise: c.declared})
		for _, o := range c.results {
			r.Tell(&o)
		}
		if r.Exact() != c.exact || r.Noisy() != c.noisy || r.Settled() != c.settled || r.Visits([]float64{0.1 + 0.2}) != len(c.results) {
			t.Errorf("%s: exact %v, noisy %v, settled %v after %d visits", name, r.Exact(), r.Noisy(), r.Settled(), r.Visits(x))
		}
	}
}

func TestSummariseIsTheSampleMeanAndDeviationWithoutAWildValue(t *testing.T) {
	for _, readings := range [][]float64{{1, 2, 3, 4}, {1, 2, 9.9e37, 3, 4}, {1, 2, 3, -1e4, 4}} {
		if l := Summarise(readings, math.NaN()); l.Mean != 2.5 || math.Abs(l.Noise-math.Sqrt(5.0/3)) > 1e-12 || l.Declared {
			t.Errorf("%v: %+v", readings, l)
		}
	}
	if l := Summarise([]float64{0.1, 0.1, 0.1}, math.NaN()); l.Mean != 0.1 || l.Noise != 0 {
		t.Errorf("equal readings: %+v", l)
	}
	if l := Summarise([]float64{1, 2, 3, 4}, 3); l.StandardError() != 1.5 {
		t.Errorf("declared noise: %+v", l)
	}
}

func TestTheStartIsRepeatedUntilItsMarginIsClear(t *testing.T) {
	for name, c := range map[string]struct {
		excesses []float64
		repeats  int
		refused  bool
	}{
		"exact":         {[]float64{-1}, 3, false},
		"ample":         {[]float64{-1, -1.1}, 5, false},
		"lost in noise": {[]float64{-1.1, 1}, 20, false},
		"past":          {[]float64{1, 1.1}, 3, true},
		"never within":  {[]float64{1.1, -1}, 20, true},
		"never read":    {[]float64{math.NaN()}, 5, true},
	} {
		task := cubeTask(1, 1)
		task.Safe, task.Start = true, []float64{0.5}
		m := New(task, nil, Local{})
		var err error
		for err == nil && (Local{}).begin(m) == 0 {
			var p engine.Proposal
			p, err = m.Open(nil)
			if err == nil {
				m.Tell(engine.Observation{X: p.X, G: []float64{c.excesses[len(m.History())%len(c.excesses)]}})
			}
		}
		if _, refused := errors.AsType[*engine.UnsafeStartError](err); refused != c.refused || len(m.History()) != c.repeats {
			t.Errorf("%s: %d repeats, then %v", name, len(m.History()), err)
		}
	}
}

func TestExpectTellsAChangedReadingFromAnAgreeingOne(t *testing.T) {
	var xs [][]float64
	var ys []float64
	for _, o := range survey(cubeTask(2, 0), 50, 0.02, hill) {
		xs, ys = append(xs, o.X), append(ys, o.Y)
	}
	x := []float64{0.4, 0.6}
	for shift, agrees := range map[float64]bool{0: true, 0.3: false, -0.3: false} {
		level := Summarise(slices.Repeat([]float64{hill(x) + shift}, 4), 0.02)
		expected, deviations, ok := Expect(t.Context(), xs, ys, x, level)
		if !ok || math.Abs(expected-hill(x)) > 0.03 || (math.Abs(deviations) < 3) != agrees || shift*deviations < 0 {
			t.Errorf("shifted by %g: expected %g, %g deviations off", shift, expected, deviations)
		}
	}
}
