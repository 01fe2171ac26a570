package builtin

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

func TestQuadrupoleMatchesTheEquationOfMotion(t *testing.T) {
	for _, k := range []float64{2.4, -3, 0} {
		const steps, length = 20000, 0.7
		x, angle := 1.0, 0.3
		for range steps { // leapfrog on x″ = −k·x
			x += angle * length / steps / 2
			angle -= k * x * length / steps
			x += angle * length / steps / 2
		}
		if got := (plane{x: 1, angle: 0.3}).through(quadrupole(k, length)); math.Abs(got.x-x)+math.Abs(got.angle-angle) > 1e-7 {
			t.Errorf("k = %g: got %g, %g, want %g, %g", k, got.x, got.angle, x, angle)
		}
	}
}

func TestMatchedBeamRepeatsEachPeriodAndKeepsItsEmittance(t *testing.T) {
	period := halfCell(designStrength).then(halfCell(-designStrength))
	beam := period.matched(emittance)
	if after := beam.through(period); math.Abs(after.overlap(beam)-1)+math.Abs(after.emittance()-emittance) > 1e-12 {
		t.Errorf("%+v became %+v", beam, after)
	}
}

// A random local search must come close to each stated optimum and never beat it.
func TestMachinesStartSafeAndHaveTheStatedOptimum(t *testing.T) {
	for _, name := range []string{"beamline-2", "beamline", "machine-8", "machine-3x20", "machine-4-cliff"} {
		def, err := New(name, 3)
		if err != nil {
			t.Fatal(err)
		}
		task, random := def.Problem.Task(0, 0), engine.Stream(1, 0)
		observe := func(u []float64) engine.Observation {
			x := task.Space.Decode(u)
			return task.Observe(x, def.Truth.Readings(x), false)
		}
		best := observe(task.Start)
		if !best.Feasible() || -best.Y > 0.85*def.Truth.Optimum {
			t.Errorf("%s starts at %+v", name, best)
		}
		for range 20000 {
			step := 0.1 * math.Pow(0.01, random.Float64())
			if o := observe(floats.AddScaledTo(make([]float64, task.Dim()), best.X, step, direction(random, task.Dim()))); o.Feasible() && o.Y < best.Y {
				best = o
			}
		}
		if share := -best.Y / def.Truth.Optimum; share > 1+1e-12 || share < 0.99 {
			t.Errorf("%s: the search reached %g of the stated optimum", name, share)
		}
	}
}

func TestEveryListedProblemBuildsWithASafeStart(t *testing.T) {
	if testing.Short() {
		t.Skip("slow: it builds every problem")
	}
	for _, entry := range Names() {
		for seed := range uint64(3) {
			def, err := New(entry.Name, seed)
			if err != nil {
				t.Fatal(err)
			}
			task, start := def.Problem.Task(0, 0), def.Problem.Start
			if task.Safe {
				if o := task.Observe(start, def.Truth.Readings(start), false); !o.Feasible() {
					t.Errorf("%s starts past a limit: %v", entry.Name, o.G)
				}
			}
		}
	}
	if _, err := New("beamline-41", 0); err == nil || Has("beamline.yaml") {
		t.Error("took a name that is not a problem")
	}
}
