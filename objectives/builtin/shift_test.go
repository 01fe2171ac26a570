package builtin

import (
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/objectives"
)

func mustBuild(t *testing.T, name string, seed uint64) *objectives.Definition {
	t.Helper()
	def, err := New(name, seed)
	if err != nil {
		t.Fatal(err)
	}
	return def
}

// readAtStart measures one reading at the start, step after step.
func readAtStart(t *testing.T, def *objectives.Definition, name string, steps int) (values []float64) {
	evaluator := Evaluator(def, 1)
	for step := range steps {
		values = append(values, evaluator.Measure(t.Context(), step+1, def.Problem.Start).Readings[name])
	}
	return values
}

// climb searches for the best feasible point of the unit cube, from the start.
func climb(def *objectives.Definition, step int) (u []float64, regret float64) {
	task, state := def.Problem.Task(0, 0), def.Truth.At(step)
	penalised := func(u []float64) float64 {
		x := task.Space.Decode(u)
		y := state.Regret(&task, x) + floats.Distance(u, task.Space.Encode(x), 1)
		for _, g := range state.Observe(&task, x).G {
			y += 1e4 * max(g, 0)
		}
		return y
	}
	u = task.Start
	for range 5 {
		result, _ := optimize.Minimize(optimize.Problem{Func: penalised}, u, &optimize.Settings{FuncEvaluations: 1500}, &optimize.NelderMead{})
		u, regret = result.X, result.F
	}
	return u, regret
}

func TestMisbehavingMachinesStartSafeAndKeepTheStatedOptimumInReach(t *testing.T) {
	for _, name := range append(slices.Sorted(maps.Keys(shiftBuilders)), "beamline-4-drift", "machine-3-drift") {
		def := mustBuild(t, name, 2)
		task := def.Problem.Task(0, 0)
		if o := def.Truth.At(1).Observe(&task, def.Problem.Start); !o.Feasible() {
			t.Errorf("%s starts past a limit: %v", name, o.G)
		}
		for _, step := range []int{0, def.Budget} {
			if _, regret := climb(def, step); regret < -1e-9 || regret > 1e-3*def.Truth.Optimum {
				t.Errorf("%s at step %d: the least regret found is %g", name, step, regret)
			}
		}
	}
}

func TestShiftMachinesStartAt35PerCentWithStepsOfATenth(t *testing.T) {
	for seed := range uint64(50) {
		def := mustBuild(t, "shift-steady", seed)
		p, knob := def.Problem, def.Problem.Space[2]
		if got := def.Truth.Readings(p.Start)[outputName]; math.Abs(got-35) > 1e-9 || knob.MaxStep != 15 || len(p.Constraints) != 3 || !p.Safe {
			t.Fatalf("seed %d starts at %g: %+v", seed, got, p)
		}
	}
	if p := mustBuild(t, "shift-drift-unlimited", 1).Problem; p.Safe || p.Constraints != nil {
		t.Errorf("got %+v", p)
	}
}

func TestDriftCoversItsDistanceAndThenTurnsBack(t *testing.T) {
	def := mustBuild(t, "shift-drift", 1)
	first, _ := climb(def, 0)
	for step, want := range map[int]float64{300: 0.15, 600: 0.3, 1000: 0.1} {
		if u, _ := climb(def, step); math.Abs(floats.Distance(u, first, 2)-want) > 1e-3 {
			t.Errorf("by step %d the peak has moved %g, not %g", step, floats.Distance(u, first, 2), want)
		}
	}
}

func TestStandingStillOnTheDriftingPeak(t *testing.T) {
	def := mustBuild(t, "safe-drifting-peak", 4)
	signal, loss := readAtStart(t, def, "signal", 600), readAtStart(t, def, "loss", 600)
	if got := stat.Mean(signal[300:], nil); math.Abs(got-0.19) > 0.005 {
		t.Errorf("it delivers %g", got)
	}
	// The start is two deviations from the peak after 300·√(4 − 1.08²) = 505 steps.
	if got := stat.Mean(loss[495:515], nil); math.Abs(got-1) > 0.015 {
		t.Errorf("the loss is %g", got)
	}
}

func TestFaultsHaveTheirStatedRatesAndSizes(t *testing.T) {
	const steps = 5000
	for _, c := range []struct {
		name      string
		faulty    func(y float64) bool
		low, high float64
	}{
		{"shift-steady", func(y float64) bool { return math.Abs(y-35) > 2 }, 0.30, 0.335},
		{"shift-noise", func(y float64) bool { return math.Abs(y-35) > 0.15*35 }, 0.30, 0.335},
		{"shift-glitches", func(y float64) bool { return y > 35+45 && y < 35+305 }, 0.014, 0.026},
		{"shift-glitches", func(y float64) bool { return y < 35-45 && y > 35-305 }, 0.014, 0.026},
		{"shift-outages", func(y float64) bool { return math.Abs(y) < 10 }, 60.0 / steps, 60.0 / steps},
		{"held-out-overloads", func(y float64) bool { return y == 9.9e37 }, 0.023, 0.037},
		{"held-out-penalties", func(y float64) bool { return y == 1e10 }, 0.023, 0.037},
		// A Poisson count of mean 100·exp(−4·1.15²) = 0.504 is 0 with probability 0.604.
		{"held-out-counts", func(y float64) bool { return y == 0 }, 0.585, 0.625},
	} {
		readings := readAtStart(t, mustBuild(t, c.name, 1), outputName, steps)
		if share := float64(floats.Count(c.faulty, readings)) / steps; share < c.low || share > c.high {
			t.Errorf("%s: a share of %g, not %g to %g", c.name, share, c.low, c.high)
		}
	}
}

func TestOutagesAreApartAndDarkenTheMonitorsToo(t *testing.T) {
	for seed := range uint64(20) {
		def := mustBuild(t, "shift-outages", seed)
		output, loss := readAtStart(t, def, outputName, 260), readAtStart(t, def, "loss2", 260)
		var dark []float64
		began := 0
		for i, y := range output {
			if y > 17 {
				continue
			}
			dark = append(dark, loss[i]/def.Problem.Constraints[1].High)
			if output[i-1] > 17 {
				began++
			}
		}
		if began != 3 || len(dark) != 60 || math.Abs(stat.Mean(dark, nil)) > 0.01 {
			t.Errorf("seed %d: %d outages of %d readings, with losses of %g", seed, began, len(dark), stat.Mean(dark, nil))
		}
	}
}

func TestTheChargeAnnouncesEachOutageAndNothingElse(t *testing.T) {
	output := readAtStart(t, mustBuild(t, "shift-outages", 5), outputName, 260)
	def := mustBuild(t, "shift-outages-ready", 5)
	evaluator := Evaluator(def, 1)
	for i, y := range output {
		if why := def.NotReady(evaluator.Measure(t.Context(), i+1, def.Problem.Start)); (why != "") != (y < 17) {
			t.Errorf("step %d reads %g, and the reason to wait is %q", i+1, y, why)
		}
	}
}
