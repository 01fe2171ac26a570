package safety

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

// started returns the set of a safe run that has read its start, the middle, with a margin of 1.
func started(t *testing.T, space engine.Space, settings engine.Settings) *Set {
	p := engine.Problem{
		Space: space, Objective: engine.Objective{Name: "f"}, Safe: true, Noise: map[string]float64{"f": 0, "g": 0},
		Constraints: []engine.Constraint{{Name: "g", Low: math.Inf(-1), High: 1}},
	}
	for _, v := range space {
		p.Start = append(p.Start, v.High/2)
	}
	s := New(p.Task(100, 1), settings)
	read(t, s, 0, -1, s.task.Start...)
	return s
}

func read(t *testing.T, s *Set, y, excess float64, x ...float64) {
	t.Helper()
	s.Tell(engine.Observation{X: x, Y: y, G: []float64{excess}})
	if err := s.Sync(t.Context()); err != nil {
		t.Fatal(err)
	}
}

func admits(s *Set, x ...float64) bool { return s.Forecast(x).Admissible(0) }

var square = engine.Space{{High: 1}, {High: 1}}

// From one exact reading with margin 1 and correlation ρ, the bound is −ρ + β·scale·√(1 − ρ²).
func TestTheFirstSafeSetIsTheBallThatTheBandGives(t *testing.T) {
	// By default the deviation is doubled, as it is above inflatedAt where the band meets the limit.
	for preset, width := range map[string]float64{engine.PaperPreset: 2, "default": 4} {
		s := started(t, square, engine.Settings{"kernel": "rbf", "lengthscale": "0.2", "preset": preset, Beta.Key: "2"})
		reach := width * s.model.Constraints()[0].Outputs[0].Scale
		radius := 0.2 * math.Sqrt(-2*math.Log(reach/math.Hypot(1, reach)))
		if !admits(s, 0.5+0.99*radius, 0.5) || admits(s, 0.5, 0.5-1.01*radius) || admits(s, 1, 1) {
			t.Errorf("%s: the safe set is not the ball of radius %g", preset, radius)
		}
	}
}

func TestTheBandIsCorrectedAsThePolicySays(t *testing.T) {
	for name, c := range map[string]struct {
		sd, noise, residual float64
		want                engine.Belief
	}{
		"far from the data":   {0.5, 0, 0, engine.Belief{SD: 1}},
		"halfway there":       {0.075, 0, 0, engine.Belief{SD: 1.5 * 0.075}},
		"well measured":       {0, 0.04, 0, engine.Belief{SD: 0.02}},
		"drifting up":         {0, 0.04, 1.3, engine.Belief{Mean: 4 * 0.04, SD: 0.02}},
		"drifting down":       {0, 0.04, -2, engine.Belief{SD: 0.02}},
		"scatter of the mean": {0, 0.04, 0.3, engine.Belief{SD: 0.02}},
	} {
		got := cautious(engine.Belief{SD: c.sd}, c.noise, c.residual)
		if math.Abs(got.Mean-c.want.Mean)+math.Abs(got.SD-c.want.SD) > 1e-12 {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestReadingsThatRunAboveTheModelShiftTheBand(t *testing.T) {
	bound := func(shifted bool) float64 {
		task, random := started(t, square, nil).task, engine.Stream(1, 0)
		task.Limits[0].Noise = 0.04
		s := New(task, nil)
		for i := range 60 {
			read(t, s, 0, -1+0.005*float64(max(i-30, 0))+0.04*random.NormFloat64(), 0.5, 0.5)
		}
		if !shifted {
			clear(s.band.drift)
		}
		p := s.Forecast(task.Start).Describe(0)
		return p.Limits[0].Mean + p.Beta*p.Limits[0].SD
	}
	const truth = -1 + 0.005*29
	if with, without := bound(true), bound(false); with < truth || without > truth {
		t.Errorf("the truth is %g, and the bound %g with the shift and %g without", truth, with, without)
	}
}

func TestDangerousReadingsWidenTheBandUntilTheyAreForgotten(t *testing.T) {
	c := band{width: 3, safe: true, corrected: true, drift: make([]float64, 1)}
	record := func(times int, o engine.Observation, r model.Residual) {
		for range times {
			c.Record(&o, []model.Residual{r})
		}
	}
	dangerous := model.Residual{Predicted: -1, Value: -0.5, Z: 5}
	record(3, engine.Observation{Imported: true}, dangerous)
	record(1, engine.Observation{}, model.Residual{Predicted: -1, Value: -1.5, Z: -5})
	record(1, engine.Observation{}, model.Residual{Predicted: -1, Value: -0.9, Z: 5})
	record(2, engine.Observation{}, dangerous)
	if math.Abs(c.beta()-3*1.3) > 1e-12 || c.warnings() == nil {
		t.Errorf("after two dangerous readings β is %g, with the warnings %q", c.beta(), c.warnings())
	}
	record(surpriseMemory, engine.Observation{}, model.Residual{})
	if c.beta() != 3 || c.warnings() != nil {
		t.Errorf("later β is %g, with the warnings %q", c.beta(), c.warnings())
	}
}

func TestAJumpClosesTheHalfSpaceBehindItForAWhile(t *testing.T) {
	s := started(t, square, nil)
	read(t, s, 0, 0.1, 0.4, 0.5)
	if s.fences.closes([]float64{0, 0.5}) {
		t.Error("a near miss raised a fence")
	}
	read(t, s, 0, 5, 0.54, 0.5)
	if !s.fences.closes([]float64{0.511, 0.9}) || s.fences.closes([]float64{0.509, 0.9}) {
		t.Errorf("the fence is not a quarter of the way to the jump: %v", s.fences.raised)
	}
	for range fenceLife {
		read(t, s, 0, -1, 0.5, 0.5)
	}
	if s.fences.closes([]float64{0.9, 0.5}) {
		t.Error("a lone fence stays up")
	}
}

func TestOneStepOfAFineGridIsSafeAndOfACoarseOneIsNot(t *testing.T) {
	for settings, want := range map[float64]bool{9: true, 5: false} {
		s := New(started(t, engine.Space{{High: settings - 1, Step: 1}}, nil).task, nil)
		read(t, s, 0, -0.5, 0.5)
		if admits(s, 0.5+1/settings) != want || admits(s, 0.5+2/settings) || Notices(s.task) == nil {
			t.Errorf("%g settings: one step is safe: %v; notices %q", settings, !want, Notices(s.task))
		}
	}
}

func TestThePenalisedObjectiveIsTheMeanPlusTheBarrierWithItsGradient(t *testing.T) {
	s := started(t, square, nil)
	for i := range 8 {
		x, y := 0.5+0.01*float64(i+1), 0.5+0.02*float64(i%3)
		read(t, s, y-x, -1+10*(x-0.5), x, y)
	}
	for _, x := range [][]float64{{0.55, 0.51}, {0.65, 0.51}} {
		s.Barrier = 0.7
		f, gradient, forecast := s.Penalised(nil, x), make([]float64, 2), s.Forecast(x)
		numeric := fd.Gradient(nil, func(x []float64) float64 { return f(x, gradient) }, x, &fd.Settings{Formula: fd.Central})
		got, want := f(x, gradient), forecast.Objective(0).Mean+0.7*forecast.Barrier(0)
		if math.Abs(got-want) > 1e-6 || !floats.EqualApprox(gradient, numeric, 1e-4) || forecast.Barrier(0) == 0 {
			t.Errorf("at %v: %g with the gradient %v, want %g and %v", x, got, gradient, want, numeric)
		}
	}
}

func TestTheBarrierFadesAwayByTheEndOfAnyBudget(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		budget, knobs := rapid.IntRange(1, 5000).Draw(t, "budget"), rapid.IntRange(1, 100).Draw(t, "knobs")
		count := rapid.IntRange(0, budget).Draw(t, "count")
		if barrierShare(0, budget, knobs) != firstBarrier || barrierShare(count+1, budget, knobs) > barrierShare(count, budget, knobs) || barrierShare(budget, budget, knobs) != firstBarrier*barrierFloor {
			t.Fatalf("the share is %g", barrierShare(count, budget, knobs))
		}
	})
}

func TestTheIncumbentIsNeverAReadingPastALimit(t *testing.T) {
	s := started(t, square, nil)
	read(t, s, -1, -0.5, 0.52, 0.5)
	read(t, s, -2, 0.01, 0.54, 0.5)
	if best := s.Incumbent; !best.Feasible || best.X[0] != 0.52 || best.Reading != -1 {
		t.Errorf("the incumbent is %+v", best)
	}
}

func TestTheBandShownCrossesTheLimitExactlyWhenTheModelsDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := model.LogTails{Unit: math.Pow(10, rapid.Float64Range(-19, 12).Draw(t, "exponent")), Low: -3, High: 1}
		b := engine.Belief{Mean: rapid.Float64Range(-8, 4).Draw(t, "mean"), SD: rapid.Float64Range(1e-6, 5).Draw(t, "sd")}
		shown, edge := bandInUnits(w, b, 3), b.Mean+3*b.SD
		if math.Abs(edge) > 1e-9 && (shown.Mean+3*shown.SD > 0) != (edge > 0) {
			t.Fatalf("%+v is shown as %+v", b, shown)
		}
		if back := w.Apply(shown.Mean); math.Abs(back-b.Mean) > 1e-9 {
			t.Fatalf("the mean %g came back as %g", b.Mean, back)
		}
	})
}

// The reading is 0.98 of its limit at the start, and rises by 5 across the range.
func TestAStartCloseToItsLimitTakesShorterFirstSteps(t *testing.T) {
	s := New(started(t, square, nil).task, nil)
	read(t, s, 0, -0.02, 0.5, 0.5)
	if past := 0.5 + 0.021/5; admits(s, past, 0.5) || !admits(s, 0.501, 0.5) {
		t.Error("the first safe set is empty, or holds a point past the limit")
	}
}

// LineBO paper, appendix A.2.
func TestThePapersPolicyAddsNothingToTheModelsBand(t *testing.T) {
	s := started(t, square, engine.Settings{engine.PresetKey: engine.PaperPreset, Beta.Key: "2"})
	read(t, s, -1, -0.9, 0.52, 0.5)
	read(t, s, 0, 5, 0.54, 0.5)
	f := s.Forecast([]float64{0.6, 0.7})
	f.EachLimit(0, func(p *model.Process, k int, b engine.Belief) {
		if got, want := f.Excess(0, s.band.beta()), b.Mean+2*b.SD-p.Bound(k); math.Abs(got-want) > 1e-12 {
			t.Errorf("the bound is %g, want %g", got, want)
		}
	})
	if s.fences.closes(f.Points[0]) || s.Barrier != 0 {
		t.Error("it has a fence or a barrier")
	}
}

// The limit is 1, so a reading of 0.1 could grow tenfold, and one of 0.3 only threefold.
func TestACoarseKnobStepsOnlyWithAnAmpleMarginAndIsElseLeftToTheOperator(t *testing.T) {
	space := engine.Space{{High: 4, Step: 1}, {High: 2, Labels: []any{"a", "b", "c"}}, {High: 2, Step: 2}}
	choices := []engine.Change{{Knob: 1, Setting: 0}, {Knob: 1, Setting: 2}, {Knob: 2, Setting: 0}}
	for reading, steps := range map[float64]bool{0.1: true, 0.3: false, -0.5: false} {
		task := started(t, space, nil).task
		task.Start = []float64{0.5, 0.5, 0.75}
		s, want := New(task, nil), choices
		read(t, s, 0, reading-1, task.Start...)
		if admits(s, 0.7, 0.5, 0.75) != steps || admits(s, 0.9, 0.5, 0.75) || admits(s, 0.5, 2.5/3, 0.75) || admits(s, 0.5, 0.5, 0.25) {
			t.Errorf("reading %g: the wrong points are safe", reading)
		}
		if !steps {
			want = append([]engine.Change{{Setting: 1}, {Setting: 3}}, choices...)
		}
		if !slices.Equal(s.Untried(), want) {
			t.Errorf("reading %g: it offers %v, want %v", reading, s.Untried(), want)
		}
	}
}

func TestTheBestOfSeveralNoisyPointsIsReportedLessSurely(t *testing.T) {
	task := started(t, slices.Repeat(square, 2), nil).task
	task.Noise = 0.1
	s := New(task, nil)
	for range 4 {
		read(t, s, 0, -1, task.Start...)
	}
	for i := range 8 {
		read(t, s, 0.01*float64(i), -1, 0.5+0.01*float64(i), 0.5, 0.5, 0.5)
		best, _ := s.Best(t.Context())
		got := best.SD / s.model.InUnits(s.Incumbent.Belief).SD
		if want := math.Sqrt(1 + 2*math.Log(float64(min(i+1, 4)))); math.Abs(got-want) > 1e-12 {
			t.Errorf("after %d points the deviation is widened by %g, want %g", i+1, got, want)
		}
	}
}
