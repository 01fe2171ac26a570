package verdict

import (
	"math"
	"slices"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/sobol"
)

// survey is the evidence of a start and evenly spread points, over knobs from 0 to 1. A NaN is a failure.
func survey(dim, count int, seed uint64, start, best []float64, read func(x []float64, time int) (y, loss float64)) Evidence {
	problem := engine.Problem{Space: slices.Repeat(engine.Space{{High: 1}}, dim), Objective: engine.Objective{Name: "y"}}
	problem.Constraints = []engine.Constraint{{Name: "loss", Low: math.Inf(-1), High: 1}}
	task := problem.Task(count, seed)
	e, points := Evidence{Task: &task, Start: start, Best: best}, sobol.New(dim, engine.Stream(seed, 0))
	for time := range count {
		x := start
		if time > 0 {
			x = points.At(time)
		}
		y, loss := read(x, time)
		o := task.Observe(x, map[string]float64{"y": y, "loss": loss}, false)
		o.Time = time
		e.Results = append(e.Results, o)
	}
	if best == nil {
		e.Best = slices.MinFunc(e.Results, func(a, b engine.Observation) int { return int(math.Copysign(1, a.Y-b.Y)) }).X
	}
	return e
}

func judge(t *testing.T, e Evidence) *Verdict {
	t.Helper()
	v, err := Judge(t.Context(), e)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestLuckiestReadingOfIdleKnobsIsNoGain(t *testing.T) {
	for seed := range uint64(10) {
		random := engine.Stream(seed, 1)
		v := judge(t, survey(3, 40, seed, []float64{0.5, 0.5, 0.5}, nil, func([]float64, int) (float64, float64) { return random.NormFloat64(), 0 }))
		if v.Effect != Unseen || v.Gain.Low > 0 || v.Gain.High < 0 || v.Knobs[0].Share != 0 || v.Knobs[0].Tolerance != nil {
			t.Errorf("seed %d: %+v", seed, v)
		}
	}
}

func TestDriftIsNoGain(t *testing.T) {
	random := engine.Stream(1, 1)
	v := judge(t, survey(2, 40, 1, []float64{0.5, 0.5}, nil, func(_ []float64, time int) (float64, float64) {
		return random.NormFloat64() - float64(time)/4, 0
	}))
	if v.Effect != Drift || v.Gain.Clear() {
		t.Errorf("%+v", v)
	}
}

// The gain of 4(x₀ − ½)² + (x₁ − ½)² from 0 is 1.25. A twentieth of it is lost at ±0.125 and ±0.25, and the total
// indices are 16/17 and 1/17.
func TestBowlHasItsClosedFormAtAnyScale(t *testing.T) {
	for _, scale := range []float64{1, 1e-9, 1e12} {
		random := engine.Stream(1, 1)
		v := judge(t, survey(3, 80, 1, []float64{0, 0, 0}, []float64{0.5, 0.5, 0.5}, func(x []float64, _ int) (float64, float64) {
			return scale * (1000 + 4*math.Pow(x[0]-0.5, 2) + math.Pow(x[1]-0.5, 2) + 0.005*random.NormFloat64()), x[2] + 0.2
		}))
		near := func(what string, got, want, tolerance float64) {
			if !(math.Abs(got-want) <= tolerance) {
				t.Errorf("at a scale of %g, %s is %v, want %v", scale, what, got, want)
			}
		}
		near("the gain", v.Gain.Mean/scale, 1.25, 0.02)
		if !v.Gain.Clear() || v.Gain.Low > 1.25*scale || v.Gain.High < 1.25*scale || v.Local {
			t.Fatalf("%+v", v)
		}
		for k, want := range []struct{ share, low, high float64 }{{16. / 17, 0.375, 0.625}, {1. / 17, 0.25, 0.75}, {0, 0, 0.8}} {
			near("a share", v.Knobs[k].Share, want.share, 0.01)
			near("the low end", v.Knobs[k].Tolerance.Low, want.low, 0.02)
			near("the high end", v.Knobs[k].Tolerance.High, want.high, 0.02)
			if v.Knobs[k].Idle != (want.share == 0) {
				t.Errorf("knob %d is %+v", k, v.Knobs[k])
			}
		}
	}
}

func TestKnobThatHoldsALimitIsNotIdle(t *testing.T) {
	v := judge(t, survey(2, 40, 1, []float64{0, 0}, []float64{1, 1}, func(x []float64, _ int) (float64, float64) { return -x[0], x[0] - x[1] + 0.5 }))
	if knob := v.Knobs[1]; knob.Idle || knob.Share > 0.01 || math.Abs(knob.Tolerance.Low-0.5) > 0.03 {
		t.Errorf("%+v, %+v", knob, knob.Tolerance)
	}
}

func TestToleranceStopsShortOfFailures(t *testing.T) {
	v := judge(t, survey(2, 128, 1, []float64{0, 0.2}, []float64{0.9, 0.2}, func(x []float64, _ int) (float64, float64) {
		return -x[0] + 0*math.Sqrt(math.Abs(x[1]-0.6)-0.1), 0
	}))
	if high := v.Knobs[1].Tolerance.High; math.Abs(high-0.5) > 0.08 {
		t.Errorf("the tolerance reaches %v, and measurements fail from 0.5 to 0.7", high)
	}
}

func TestVerdictOfACornerIsLocal(t *testing.T) {
	e := survey(2, 30, 1, []float64{0, 0}, nil, func(x []float64, _ int) (float64, float64) { return -x[0], 0 })
	for _, o := range e.Results {
		o.X[0], o.X[1] = o.X[0]/4, 0
	}
	if v := judge(t, e); !v.Local || v.Knobs[1].Moved || v.Knobs[0].Tolerance.High > 0.25 {
		t.Errorf("%+v", v)
	}
}

func TestFewOrOddResultsGiveFiniteVerdicts(t *testing.T) {
	for name, read := range map[string]func(x []float64, time int) float64{
		"constant": func([]float64, int) float64 { return 3 }, "huge": func(x []float64, _ int) float64 { return 1e308 * x[0] },
		"tiny": func(x []float64, _ int) float64 { return 1e-300 * x[0] }, "step": func(x []float64, _ int) float64 { return math.Round(x[0]) },
		"failing": func(x []float64, time int) float64 { return x[0] + math.Sqrt(float64(time)-0.5) },
	} {
		for count := 1; count < 7; count++ {
			v := judge(t, survey(2, count, 1, []float64{1, 1}, nil, func(x []float64, time int) (float64, float64) { return read(x, time), 0 }))
			sum := v.Knobs[0].Share + v.Knobs[1].Share
			if g := v.Gain; g.Low > g.Mean || g.Mean > g.High || math.IsNaN(g.Mean) != math.IsNaN(g.Low+g.High) || !(sum <= 1) || !engine.Finite(v.Outlook) {
				t.Errorf("%s, %d results: %+v", name, count, v)
			}
		}
	}
}
