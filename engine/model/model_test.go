package model

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

func cubeTask(dim, limits int) engine.Task {
	p := engine.Problem{Space: slices.Repeat(engine.Space{{High: 1}}, dim), Objective: engine.Objective{Name: "f"}}
	p.Constraints = slices.Repeat([]engine.Constraint{{Name: "g", Low: math.Inf(-1)}}, limits)
	return p.Task(100, 1)
}

func hill(x []float64) float64 { return math.Sin(4*x[0]) + x[1]*x[1] }

// survey reads f five times in the middle, and then at random points. Limit k reads f − k − 1.
func survey(task engine.Task, count int, noise float64, f func([]float64) float64) (results []engine.Observation) {
	random := engine.Stream(1, 0)
	for i := range count {
		x := task.Draw(random)
		if i < UsualRepeats {
			x = slices.Repeat([]float64{0.5}, task.Dim())
		}
		o := engine.Observation{X: x, Y: f(x) + noise*random.NormFloat64()}
		for k := range task.Limits {
			o.G = append(o.G, f(x)-float64(k+1)+noise*random.NormFloat64())
		}
		results = append(results, o)
	}
	return results
}

// follow tells the results one by one, as a run does.
func follow(t *testing.T, m *Model, results []engine.Observation) *Model {
	t.Helper()
	for _, o := range results {
		m.Tell(o)
		if err := m.Sync(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	return m
}

func eachScaling(t *testing.T, check func(t *testing.T, s Scaling)) {
	t.Run("local", func(t *testing.T) { check(t, Local{}) })
	t.Run("global", func(t *testing.T) { check(t, NewGlobal(2)) })
}

func predict(m *Model, x ...float64) engine.Belief { return m.InUnits(m.Objective().Predict(x)[0]) }

// dense is eq. 2.25 and 2.26 of Rasmussen and Williams for the RBF kernel, by a general solver.
func dense(xs [][]float64, ys, x, lengthscales []float64, mean, scale, noise float64) engine.Belief {
	kernel := func(a, b []float64) float64 {
		step := floats.SubTo(make([]float64, len(a)), a, b)
		floats.Div(step, lengthscales)
		return scale * scale * math.Exp(-floats.Dot(step, step)/2)
	}
	n := len(xs)
	k, cross, residuals := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	for i := range xs {
		for j := range xs {
			k.Set(i, j, kernel(xs[i], xs[j]))
		}
		k.Set(i, i, k.At(i, i)+noise*noise)
		cross.SetVec(i, kernel(xs[i], x))
		residuals.SetVec(i, ys[i]-mean)
	}
	var weights mat.VecDense
	if weights.SolveVec(k, cross) != nil {
		return engine.Belief{Mean: math.NaN()}
	}
	return engine.Belief{Mean: mean + mat.Dot(&weights, residuals), SD: math.Sqrt(scale*scale - mat.Dot(&weights, cross))}
}

func mixedPoint(p *Process, x []float64) []float64 {
	mixed := slices.Clone(x)
	for i := range p.Mixing.Rows {
		mixed[i] = floats.Dot(p.Mixing.Row(i), x)
	}
	return mixed
}

func apart(a, b engine.Belief) float64 { return math.Abs(a.Mean-b.Mean) + math.Abs(a.SD-b.SD) }

func TestFixedSettingsGiveTheTextbookPosterior(t *testing.T) {
	task := cubeTask(2, 0)
	results := survey(task, 30, 0.2, hill)
	m := follow(t, New(task, engine.Settings{"kernel": "rbf", "lengthscale": "0.3", "amplitude": "2", "noise": "0.2"}, Local{}), results)
	var xs [][]float64
	var ys []float64
	for _, o := range results {
		xs, ys = append(xs, o.X), append(ys, o.Y)
	}
	x := []float64{0.3, 0.8}
	if got, want := predict(m, x...), dense(xs, ys, x, []float64{0.3, 0.3}, 0, 2, 0.2); !(apart(got, want) < 1e-3) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// Results are added between fits, warps are renewed, and the window overflows twice.
func TestAForecastFollowsTheDensePosteriorOfEveryProcess(t *testing.T) {
	eachScaling(t, func(t *testing.T, s Scaling) {
		task, x := cubeTask(2, 2), []float64{0.3, 0.8}
		results := survey(task, 70, 0.05, hill)
		results[36].Y, results[38].G[0], results[39].G[0], results[41].G[1] = -1.5, 3, 4, math.NaN()
		m := follow(t, New(task, engine.Settings{"kernel": "rbf", "window": "48"}, s), results[:10])
		f := m.Forecast(nil, [][]float64{x})
		check := func(p *Process, k int, got engine.Belief) {
			var xs [][]float64
			var ys []float64
			for _, o := range p.Results {
				xs, ys = append(xs, mixedPoint(p, o.X)), append(ys, p.Warps[k].Apply(p.Readings[k].Of(o)))
			}
			want := dense(xs, ys, mixedPoint(p, x), p.Lengthscales, p.Outputs[k].Mean, p.Outputs[k].Scale, p.Noise(k))
			if !(apart(got, want) < 1e-6) || p.Len() > 48 {
				t.Fatalf("reading %d after %d results: %v from %d points, want %v", p.Readings[k], len(m.History()), got, p.Len(), want)
			}
		}
		for i := 10; i < len(results); i++ {
			follow(t, m, results[i:i+1])
			f.Update()
			check(m.Objective(), 0, f.Objective(0))
			f.EachLimit(0, check)
			if newest := m.Objective().Results[m.Objective().Len()-1]; newest != m.History()[i] {
				t.Fatalf("result %d is not in the model", i)
			}
		}
	})
}

func TestTheNoiseIsFoundAndTheBandCoversTheTruth(t *testing.T) {
	eachScaling(t, func(t *testing.T, s Scaling) {
		task := cubeTask(2, 0)
		m := follow(t, New(task, nil, s), survey(task, 120, 0.1, hill))
		if noise := m.Noise() * Unit(m.Objective().Warps[0]); math.Abs(noise-0.1) > 0.025 {
			t.Errorf("noise %g, want 0.1", noise)
		}
		random, covered := engine.Stream(2, 0), 0
		for range 100 {
			x := task.Draw(random)
			if b := predict(m, x...); math.Abs(b.Mean-hill(x)) < 2*b.SD && b.SD < 0.1 {
				covered++
			}
		}
		if covered < 85 {
			t.Errorf("%d of 100 true values lie within a narrow band", covered)
		}
	})
}

func TestUnitsOfTheReadingsDoNotMatter(t *testing.T) {
	eachScaling(t, func(t *testing.T, s Scaling) {
		task := cubeTask(2, 0)
		want := predict(follow(t, New(task, nil, s), survey(task, 25, 0.05, hill)), 0.3, 0.8)
		for _, unit := range []float64{1e-19, 1e12} {
			results := survey(task, 25, 0.05*unit, func(x []float64) float64 { return unit * (hill(x) + 100) })
			b := predict(follow(t, New(task, nil, s), results), 0.3, 0.8)
			if got := (engine.Belief{Mean: b.Mean/unit - 100, SD: b.SD / unit}); !(apart(got, want) < 1e-4) {
				t.Errorf("in units of %g: %v, want %v", unit, got, want)
			}
		}
	})
}

// expiring is a context that ends after so many looks at it.
type expiring struct {
	context.Context
	looks chan struct{}
}

func (c expiring) Err() error {
	select {
	case c.looks <- struct{}{}:
		return nil
	default:
		return context.Canceled
	}
}

func TestNeitherALateSyncNorACancelledOneChangesTheModel(t *testing.T) {
	eachScaling(t, func(t *testing.T, s Scaling) {
		task := cubeTask(2, 1)
		results := survey(task, 18, 0.05, hill)
		late := New(task, nil, s)
		for _, o := range results {
			late.Tell(o)
		}
		looks := 1
		for late.Sync(expiring{t.Context(), make(chan struct{}, looks)}) != nil {
			looks += 3
		}
		if got, want := predict(late, 0.3, 0.8), predict(follow(t, New(task, nil, s), results), 0.3, 0.8); got != want || looks == 1 {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

func TestALongBacklogIsSkippedThroughAndTheBestPointKept(t *testing.T) {
	eachScaling(t, func(t *testing.T, s Scaling) {
		task := cubeTask(2, 0)
		results, m := survey(task, 400, 0, hill), New(task, engine.Settings{"window": "30"}, s)
		results[9] = engine.Observation{X: []float64{1, 0}, Y: hill([]float64{1, 0})}
		for _, o := range results {
			m.Tell(o)
		}
		counter := &countingWatcher{}
		m.Watch(counter)
		if err := m.Sync(t.Context()); err != nil || counter.heard > 70 || m.Ranked(1)[0] != m.History()[9] {
			t.Errorf("%d results were taken one by one, and the best is %v: %v", counter.heard, m.Ranked(1)[0], err)
		}
	})
}

type countingWatcher struct {
	heard  int
	last   []Residual
	urgent bool
}

func (w *countingWatcher) Urgent([]Residual) bool { return w.urgent }

func (w *countingWatcher) Record(_ *engine.Observation, residuals []Residual) {
	w.heard, w.last = w.heard+1, residuals
}

func TestAWatcherHearsTheResidualBeforeTheResultAndCanCallAFit(t *testing.T) {
	task, watcher := cubeTask(2, 0), &countingWatcher{}
	m := follow(t, New(task, nil, Local{}), survey(task, 30, 0.05, hill))
	m.Watch(watcher)
	for _, watcher.urgent = range []bool{true, false, true} {
		x, before := []float64{0.3, 0.8}, m.Objective()
		b := before.Predict(x)[0]
		y, _ := before.Warps[0].Invert(b.Mean + 2*math.Hypot(b.SD, m.Noise()))
		follow(t, m, []engine.Observation{{X: x, Y: y}})
		if refitted := m.Objective() != before; math.Abs(watcher.last[0].Z-2) > 1e-9 || refitted != watcher.urgent {
			t.Errorf("urgent %v: heard %+v, refitted %v", watcher.urgent, watcher.last, refitted)
		}
	}
}

func TestLocalLengthscalesGrowNoFasterThanTheirRule(t *testing.T) {
	task := cubeTask(2, 0)
	m, last := New(task, nil, Local{}), ordinaryLengthscales.First
	for _, o := range survey(task, 40, 0, func(x []float64) float64 { return x[0] }) {
		if follow(t, m, []engine.Observation{o}).Ready() {
			now := m.Objective().Lengthscales[1]
			if now > ordinaryLengthscales.Growth*last*(1+1e-9) {
				t.Fatalf("a lengthscale grew from %g to %g", last, now)
			}
			last = now
		}
	}
	if last < 2 {
		t.Errorf("an idle knob ended with the lengthscale %g", last)
	}
}

func TestManyLimitsShareFewKernels(t *testing.T) {
	task := cubeTask(2, 21)
	m := follow(t, New(task, nil, Local{}), survey(task, 30, 0.01, hill))
	x, seen := []float64{0.4, 0.6}, 0
	m.Forecast(nil, [][]float64{x}).EachLimit(0, func(p *Process, k int, b engine.Belief) {
		seen++
		if got, want := p.InUnits(k, b).Mean, hill(x)-float64(p.Readings[k]+1); math.Abs(got-want) > 0.05 {
			t.Errorf("limit %d is %g, want %g", p.Readings[k], got, want)
		}
	})
	if seen != 21 || len(m.Constraints()) != sharedKernels {
		t.Errorf("%d limits in %d processes", seen, len(m.Constraints()))
	}
}

func TestARegionOfFailuresIsExpectedButAFlukeIsNot(t *testing.T) {
	eachScaling(t, func(t *testing.T, s Scaling) {
		task := cubeTask(2, 0)
		results := survey(task, 60, 0, hill)
		for i, o := range results {
			if o.X[0] > 0.75 {
				results[i].Y = math.NaN()
			}
		}
		results = append(results, engine.Observation{X: []float64{0.5, 0.5}, Y: math.NaN()})
		f := follow(t, New(task, nil, s), results).Forecast(nil, [][]float64{{0.95, 0.5}, {0.2, 0.5}, {0.5, 0.5}})
		if !f.Fails(0) || f.Fails(1) || f.Fails(2) {
			t.Errorf("chances of failure %g, %g and %g", f.FailureChance(0), f.FailureChance(1), f.FailureChance(2))
		}
	})
}

func TestForgettingKeepsWhatRepeatsShowed(t *testing.T) {
	task := cubeTask(2, 0)
	m := follow(t, New(task, nil, NewGlobal(2)), survey(task, 8, 0.1, hill))
	m.Forget()
	if m.Ready() || m.History() != nil || !m.Repeats().Noisy() || !m.Measured([]float64{0.5, 0.5}) {
		t.Errorf("ready %v with %d results; noisy %v", m.Ready(), len(m.History()), m.Repeats().Noisy())
	}
}

// A steep bend would put a reading just below its range thousands of deviations away.
func TestANewLowBetweenFitsIsStandardisedWithTheRest(t *testing.T) {
	task, scaling := cubeTask(2, 0), NewGlobal(2)
	scaling.First, scaling.LeastGap = 40, 10
	m := follow(t, New(task, nil, scaling), survey(task, 40, 0, func(x []float64) float64 { return math.Exp(8 * hill(x)) }))
	follow(t, m, []engine.Observation{{X: []float64{1, 0}, Y: -100}})
	if v := m.FromUnits(-100); v < -math.Sqrt(40) {
		t.Errorf("the new low became %g", v)
	}
}

func TestThePooledPriorHasTheRightGradient(t *testing.T) {
	prior, logs, gradient := pooledPrior(-1, pooledWidth), []float64{-2, 0.5, -0.7}, make([]float64, 3)
	want := fd.Gradient(nil, func(logs []float64) float64 { return prior(logs, make([]float64, 3)) }, logs, &fd.Settings{Formula: fd.Central})
	prior(logs, gradient)
	if !floats.EqualApprox(gradient, want, 1e-6) {
		t.Errorf("got %v, want %v", gradient, want)
	}
}

func TestOnlyChoicesAndFewSettingsBesideThemFavourMainEffects(t *testing.T) {
	labels := func(n int) engine.Variable { return engine.Variable{High: float64(n - 1), Labels: make([]any, n)} }
	levels := func(settings ...float64) engine.Variable { return engine.Variable{High: 9, Levels: settings} }
	medians := func(space ...engine.Variable) (medians []float64) {
		p := engine.Problem{Space: space, Objective: engine.Objective{Name: "f"}}
		priors := make([]gp.LogNormal, len(space))
		New(p.Task(50, 1), nil, NewGlobal(len(space))).favourMainEffects(priors)
		for _, prior := range priors {
			medians = append(medians, prior.Median)
		}
		return medians
	}
	got := medians(labels(3), levels(0, 4, 9), labels(8), labels(12), labels(100), levels(0, 1, 2, 3, 9), engine.Variable{High: 1})
	if !(got[0] == got[1] && got[1] > got[2] && got[2] > got[3] && got[3] == got[4] && got[4] > 0) || got[5] != 0 || got[6] != 0 {
		t.Errorf("the lengthscales are %v", got)
	}
	if got := medians(levels(0, 4, 9), levels(0, 9)); slices.Max(got) > 0 {
		t.Errorf("without choices the lengthscales are %v", got)
	}
}

func TestTheBaselineHasEveryRepeatThatCameBeforeALine(t *testing.T) {
	for _, repeats := range []int{fewerRepeats, UsualRepeats} {
		m := New(cubeTask(2, 0), nil, Local{})
		for i := range repeats {
			m.Tell(engine.Observation{X: []float64{0.5, 0.5}, Y: math.Sqrt(float64(i))})
		}
		m.Tell(engine.Observation{X: []float64{0.6, 0.5}, Y: 2, Line: &engine.Line{Number: 1}})
		if err := m.Sync(t.Context()); err != nil || !m.Ready() || m.Baseline().Objective.Count != repeats {
			t.Errorf("of %d repeats the baseline has %d: %v", repeats, m.Baseline().Objective.Count, err)
		}
	}
}
