package line

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// rig runs a method on readings given in closed form: "f" to minimise, and "g" if there is a limit.
type rig struct {
	*testing.T
	*method
	asked engine.Method
	read  func(x engine.Point) (f, g float64)
	noise float64
	taken []engine.Proposal
}

func unitProblem(start ...float64) engine.Problem {
	return engine.Problem{Space: slices.Repeat(engine.Space{{High: 1}}, len(start)), Objective: engine.Objective{Name: "f"}, Start: start}
}

func safeProblem(start ...float64) engine.Problem {
	p := unitProblem(start...)
	p.Safe, p.Constraints = true, []engine.Constraint{{Name: "g", Low: math.Inf(-1), High: 1}}
	return p
}

func newRig(t *testing.T, p engine.Problem, given engine.Settings, read func(engine.Point) (f, g float64)) *rig {
	return newSeededRig(t, p, 1, given, read)
}

func newSeededRig(t *testing.T, p engine.Problem, seed uint64, given engine.Settings, read func(engine.Point) (f, g float64)) *rig {
	m, err := newMethod(p.Task(100, seed), SafeLineBO.Complete(given))
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{T: t, asked: m, read: read}
	switch m := m.(type) {
	case paper:
		r.method = m.method
	case *method:
		r.method = m
	}
	return r
}

func (r *rig) Ask(ctx context.Context) (engine.Proposal, error) { return r.asked.Ask(ctx) }

func (r *rig) Best(ctx context.Context) (*engine.Estimate, error) { return r.asked.Best(ctx) }

func (r *rig) step() error {
	p, err := r.Ask(r.Context())
	if err != nil {
		return err
	}
	x, source := r.task.Space.Decode(p.X), engine.Stream(7, len(r.taken))
	f, g := r.read(x)
	o := r.task.Observe(x, map[string]float64{"f": f + r.noise*source.NormFloat64(), "g": g + r.noise*source.NormFloat64()}, false)
	o.Line, r.taken = p.Line, append(r.taken, p)
	r.Tell(o)
	return nil
}

// run takes up to n steps and returns the recommended settings.
func (r *rig) run(n int) engine.Point {
	r.Helper()
	for range n {
		if err := r.step(); errors.Is(err, engine.ErrExhausted) {
			break
		} else if err != nil {
			r.Fatal(err)
		}
	}
	best, err := r.Best(r.Context())
	if best == nil {
		r.Fatalf("no recommendation: %v", err)
	}
	return r.task.Space.Decode(best.X)
}

// bowl has its minimum at 0.7 everywhere. Its limit, x₀ + x₁ ≤ 1.2, moves that to 0.6 for two knobs.
func bowl(x engine.Point) (f, g float64) {
	for _, xi := range x {
		f += 10 * (xi - 0.7) * (xi - 0.7)
	}
	return f, (x[0] + x[1]) / 1.2
}

func TestEveryOracleAndAcquisitionFindsTheMinimum(t *testing.T) {
	for _, choice := range []string{"oracle=random", "oracle=coordinate", "oracle=descent", "acquisition=ucb", "acquisition=ei", "acquisition=pi", "acquisition=ts", "kernel=rbf", "kernel=matern12", "kernel=matern32", "window=20", "bounds=truncate", "bounds=reject"} {
		key, value, _ := strings.Cut(choice, "=")
		if best := newRig(t, unitProblem(0.1, 0.3, 0.9), engine.Settings{key: value}, bowl).run(90); floats.Distance(best, []float64{0.7, 0.7, 0.7}, 2) > 0.04 {
			t.Errorf("%s ended at %v", choice, best)
		}
	}
}

func TestSafeRunReachesAnOptimumOnTheLimitWithoutCrossing(t *testing.T) {
	for _, noise := range []float64{0, 0.01} {
		for _, oracle := range []string{mixed, random, descent} {
			r := newRig(t, safeProblem(0.5, 0.1), engine.Settings{"oracle": oracle}, bowl)
			r.noise = noise
			if best := r.run(100); floats.Distance(best, []float64{0.6, 0.6}, 2) > 0.06 {
				t.Errorf("%s, noise %g: ended at %v", oracle, noise, best)
			}
			for _, p := range r.taken {
				if _, g := bowl(p.X); g > 1 {
					t.Errorf("%s, noise %g: measured %v, past the limit", oracle, noise, p.X)
				}
			}
		}
	}
}

func TestUnsafeRunLeavesAnInfeasibleStart(t *testing.T) {
	p := safeProblem(0.95, 0.9)
	p.Safe = false
	if f, g := bowl(newRig(t, p, nil, bowl).run(80)); g > 1 || f > 0.23 {
		t.Errorf("ended with f = %g, g = %g; the optimum is 0.2 at 1", f, g)
	}
}

func TestUnitsOfTheReadingsDoNotMatter(t *testing.T) {
	for _, c := range []struct{ scale, offset float64 }{{1e-19, 0}, {1e12, 0}, {1e3, 1e12}} {
		p := safeProblem(0.5, 0.1)
		p.Constraints[0].High = c.scale
		best := newRig(t, p, nil, func(x engine.Point) (float64, float64) {
			f, g := bowl(x)
			return c.offset + c.scale*f, c.scale * g
		}).run(100)
		if floats.Distance(best, []float64{0.6, 0.6}, 2) > 0.06 {
			t.Errorf("%+v: ended at %v", c, best)
		}
	}
}

func TestUnsafeStartIsRefusedWithoutMoving(t *testing.T) {
	for _, noise := range []float64{0, 0.05} {
		r := newRig(t, safeProblem(0.9, 0.9), nil, bowl)
		r.noise = noise
		var refusal *engine.UnsafeStartError
		for i := 0; i < 10 && !errors.As(r.step(), &refusal); i++ {
			if !slices.Equal(r.taken[i].X, r.task.Start) {
				t.Fatalf("moved to %v", r.taken[i].X)
			}
		}
		if refusal == nil || math.Abs(refusal.Excess-0.5) > 0.1 {
			t.Errorf("noise %g: got %+v, want an excess of 0.5", noise, refusal)
		}
	}
}

func TestFailuresAndMissingSafetyReadingsAreSteeredAwayFrom(t *testing.T) {
	for name, p := range map[string]engine.Problem{"failure": unitProblem(0.2, 0.2), "missing": safeProblem(0.2, 0.2)} {
		// About one run in ten stays where it first met the edge.
		var misses []float64
		for seed := range uint64(3) {
			lost := 0
			best := newSeededRig(t, p, seed+1, nil, func(x engine.Point) (f, g float64) {
				f, _ = bowl(x)
				if x[0] <= 0.5 {
					return f, 0.5
				}
				lost++
				if name == "failure" {
					f = math.NaN()
				}
				return f, math.NaN()
			}).run(80)
			if best[0] > 0.5 || best[0] < 0.4 || lost > 24 {
				t.Errorf("%s: ended at %v after losing %d measurements", name, best, lost)
			}
			misses = append(misses, math.Abs(best[1]-0.7))
		}
		if slices.Sort(misses); misses[1] > 0.1 {
			t.Errorf("%s: along the edge it misses by %v", name, misses)
		}
	}
}

func TestMixedVariablesStayOnTheirGridsAndWithinMaxStep(t *testing.T) {
	p := engine.Problem{Objective: engine.Objective{Name: "f"}, Start: engine.Point{1e-5, 2, 0, 0.1}, Space: engine.Space{
		{Low: 1e-6, High: 1, Log: true}, {Low: 2, High: 15, Step: 1}, {High: 2, Labels: []any{"a", "b", "c"}}, {High: 1, MaxStep: 0.1},
	}}
	r := newRig(t, p, nil, func(x engine.Point) (float64, float64) {
		return math.Pow(math.Log10(x[0])+2, 2) + math.Pow(x[1]-11, 2)/10 + []float64{1, 2, 0}[int(x[2])] + 5*math.Pow(x[3]-0.6, 2), 0
	})
	if best := r.run(100); math.Abs(math.Log10(best[0])+2) > 0.2 || best[1] != 11 || best[2] != 2 || math.Abs(best[3]-0.6) > 0.05 {
		t.Errorf("ended at %v", best)
	}
	long := 0
	for i, p := range r.taken[1:] {
		if math.Abs(p.X[3]-r.taken[i].X[3]) > 0.1 {
			long++
		}
	}
	if long > 5 {
		t.Errorf("%d moves would have had to be walked", long)
	}
}

func TestAccuracyRuleEndsALine(t *testing.T) {
	r := newRig(t, unitProblem(0.1, 0.3), engine.Settings{"oracle": coordinate, "accuracy": "0.01", "line_max": "100"}, bowl)
	r.run(3)
	for r.lines == 1 {
		slice, _ := r.Slice(t.Context())
		if _, err := r.Ask(t.Context()); err != nil || (slice.RegretBound <= 0.01) != (r.lines == 2) {
			t.Fatalf("line %d after a bound of %g: %v", r.lines, slice.RegretBound, err)
		}
		r.run(1)
	}
}

// With the paper's fixed hyperparameters the model is a plain GP, so one reading has a closed form.
func TestFixedHyperparametersGiveTheTextbookSlice(t *testing.T) {
	fixed := engine.Settings{"kernel": "rbf", "lengthscale": "0.2", "noise": "0.2", "amplitude": "1", "oracle": coordinate}
	r := newRig(t, unitProblem(0.5), fixed, func(engine.Point) (float64, float64) { return -0.8, 0 })
	r.run(1)
	if _, err := r.Ask(t.Context()); err != nil {
		t.Fatal(err)
	}
	slice, _ := r.Slice(t.Context())
	for j, at := range slice.T {
		k := math.Exp(-at * at / (2 * 0.04))
		if mean, sd := -0.8*k/1.04, math.Sqrt(1-k*k/1.04); math.Abs(slice.Objective.Mean[j]-mean)+math.Abs(slice.Objective.SD[j]-sd) > 1e-4 {
			t.Fatalf("at %g: %g ± %g, want %g ± %g", at, slice.Objective.Mean[j], slice.Objective.SD[j], mean, sd)
		}
	}
}

func TestSliceAgreesWithTheGuardAndLookingChangesNothing(t *testing.T) {
	watched, alone := newRig(t, safeProblem(0.5, 0.1), nil, bowl), newRig(t, safeProblem(0.5, 0.1), nil, bowl)
	watched.noise, alone.noise = 0.02, 0.02
	for range 60 {
		watched.run(max(5-len(watched.taken), 1))
		p, _ := watched.Ask(t.Context())
		slice, _ := watched.Slice(t.Context())
		if prediction, _ := watched.Predict(t.Context(), p.X); !prediction.Safe || !(slice.Next >= slice.SafeLow && slice.Next <= slice.SafeHigh) {
			t.Fatalf("proposed %v at %g, outside [%g, %g]", p.X, slice.Next, slice.SafeLow, slice.SafeHigh)
		}
		for j, at := range slice.T {
			if c := slice.Limits[0]; at != 0 && at >= slice.SafeLow && at <= slice.SafeHigh && c.Mean[j]+c.Beta*c.SD[j] > 1e-12 {
				t.Fatalf("the band crosses the limit inside the safe interval, at %g", at)
			}
		}
	}
	for i, p := range watched.taken {
		if err := alone.step(); err != nil || !slices.Equal(alone.taken[i].X, p.X) {
			t.Fatalf("step %d differs: %v", i, err)
		}
	}
}

func TestRejectionBringsADifferentPoint(t *testing.T) {
	r := newRig(t, safeProblem(0.5, 0.1), nil, bowl)
	r.run(12)
	var offered [][]float64
	for range 8 {
		p, err := r.Ask(t.Context())
		if err != nil || slices.ContainsFunc(offered, func(x []float64) bool { return engine.SamePoint(x, p.X) }) {
			t.Fatalf("offered %v again: %v", p.X, err)
		}
		offered = append(offered, p.X)
		r.Reject(p.X)
	}
}

func TestReadingsOutsideTheBandWarnAndWidenIt(t *testing.T) {
	r := newRig(t, safeProblem(0.5, 0.1), nil, bowl)
	r.noise = 0.005
	r.run(40)
	if r.Warnings() != nil {
		t.Fatalf("a smooth problem gave %q", r.Warnings())
	}
	before := r.Forecast(r.task.Start).Describe(0).Beta
	r.read = func(x engine.Point) (float64, float64) {
		f, g := bowl(x)
		return f, g + 0.15*float64(len(r.taken)%2)
	}
	r.run(10)
	if r.Warnings() == nil || r.Forecast(r.task.Start).Describe(0).Beta <= before {
		t.Errorf("warnings %q, β %g", r.Warnings(), r.Forecast(r.task.Start).Describe(0).Beta)
	}
}

func TestRandomFailuresDoNotStopProgress(t *testing.T) {
	for _, p := range []engine.Problem{unitProblem(0.5, 0.1), safeProblem(0.5, 0.1)} {
		source := engine.Stream(3, 0)
		r := newRig(t, p, nil, func(x engine.Point) (float64, float64) {
			if source.Float64() < 0.15 {
				return math.NaN(), math.NaN()
			}
			return bowl(x)
		})
		r.noise = 0.01
		if f, _ := bowl(r.run(120)); f > 0.4 {
			t.Errorf("safe %v: ended at %g, from 4", p.Safe, f)
		}
	}
}

func TestSafeRunMovesAKnobOnAFineGrid(t *testing.T) {
	p := safeProblem(3, 0.1)
	p.Space[0] = engine.Variable{Low: 2, High: 15, Step: 1}
	best := newRig(t, p, nil, func(x engine.Point) (float64, float64) { return -x[0] + x[1]*x[1], x[0] / 11.5 }).run(60)
	if best[0] < 10 || best[0] > 11 {
		t.Errorf("ended at %v; the limit allows 11", best)
	}
}

func TestACliffIsNotWalkedOverAgainAndAgain(t *testing.T) {
	crossings := 0
	r := newRig(t, safeProblem(0.2, 0.2), nil, func(x engine.Point) (f, g float64) {
		f, _ = bowl(x)
		if x[0] > 0.5 {
			crossings++
			return f, 2
		}
		return f, 0.4
	})
	r.noise = 0.01
	if best := r.run(100); crossings > 3 || best[0] > 0.5 || best[0] < 0.35 {
		t.Errorf("ended at %v after %d crossings", best, crossings)
	}
}

func TestImportedResultsGiveAHeadStart(t *testing.T) {
	for _, p := range []engine.Problem{unitProblem(0.5, 0.1), safeProblem(0.5, 0.1)} {
		r, source := newRig(t, p, nil, bowl), engine.Stream(5, 0)
		for range 200 {
			x := r.task.Draw(source)
			f, g := bowl(x)
			o := r.task.Observe(x, map[string]float64{"f": f, "g": g}, false)
			o.Imported = true
			r.Tell(o)
		}
		best := r.run(12)
		if f, g := bowl(best); f > 0.23 || p.Safe && g > 1 || r.Warnings() != nil || slices.Min(r.model.Objective().Lengthscales) < 0.3 {
			t.Errorf("safe %v: ended at %v with warnings %q and lengthscales %v", p.Safe, best, r.Warnings(), r.model.Objective().Lengthscales)
		}
	}
}

func TestASteepLimitStillLeavesRoomToMove(t *testing.T) {
	r := newRig(t, safeProblem(0.5, 0.5), nil, func(x engine.Point) (float64, float64) {
		return x[1], 0.2 + 0.5*math.Pow(math.Sin(150*(x[0]-0.5)), 2) + 0.1*x[1]
	})
	r.noise = 0.01
	r.run(80)
	standing := 0
	for _, p := range r.taken {
		if p.Line != nil && engine.SamePoint(p.X, p.Line.Origin) {
			standing++
		}
	}
	if standing > 20 {
		t.Errorf("%d of 80 measurements stayed at their line's origin", standing)
	}
}

func TestSafeRunMovesKnobsWithFewSettingsWhenTheMarginIsAmple(t *testing.T) {
	p := safeProblem(1, 1)
	p.Space = engine.Space{{High: 4, Step: 1}, {High: 4, Step: 1}}
	for _, noise := range []float64{0, 0.005} {
		r := newRig(t, p, nil, func(x engine.Point) (float64, float64) {
			return math.Pow(x[0]-3, 2) + math.Pow(x[1]-2, 2), 0.02*x[0] + 0.01*x[1]
		})
		r.noise = noise
		if best := r.run(40); !slices.Equal(best, engine.Point{3, 2}) {
			t.Errorf("noise %g: ended at %v", noise, best)
		}
	}
}

// Along either knob alone, every point of the kink is a minimum.
func TestASearchUnderMaxStepFollowsAKink(t *testing.T) {
	p := unitProblem(0.15, 0.3)
	p.Space = slices.Repeat(engine.Space{{High: 1, MaxStep: 0.1}}, 2)
	absolute := func(x engine.Point) (f, g float64) {
		return 10*math.Abs(x[0]-0.7-1.3*(x[1]-0.7)) + math.Abs(x[0]+x[1]-1.4), 0
	}
	// Lines along the knobs alone end above 0.5 with every seed. With the bowl, about one run in six still stalls.
	var ends []float64
	for seed := range uint64(5) {
		r := newRig(t, p, nil, absolute)
		r.task.Seed = seed + 1
		f, _ := absolute(r.run(120))
		ends = append(ends, f)
	}
	if slices.Sort(ends); ends[len(ends)/2] > 0.05 {
		t.Errorf("ended at %.2g, from 1.25", ends)
	}
}

func TestStepsLostInNoiseMoveSeveralKnobsAndNeedNoWalkFromBesideTheOrigin(t *testing.T) {
	const maxStep = 0.02
	p := unitProblem(0.4, 0.4, 0.4, 0.4, 0.4, 0.4)
	for i := range p.Space {
		p.Space[i].MaxStep = maxStep
	}
	r := newRig(t, p, nil, bowl)
	r.noise = 1
	r.run(100)
	measured := map[int]int{}
	for i, step := range r.taken {
		if step.Line == nil || step.Line.Oracle != diagonal {
			continue
		}
		measured[step.Line.Number]++
		moved := floats.Count(func(d float64) bool { return d != 0 }, step.Line.Direction)
		if moved < 2 {
			t.Errorf("step %d moves %d knobs", i, moved)
		}
		far := floats.Distance(step.X, r.taken[i-1].X, math.Inf(1))
		beside := floats.Distance(step.Line.Origin, r.taken[i-1].X, math.Inf(1)) <= maxStep
		if beside && far > maxStep || measured[step.Line.Number] > 1 {
			t.Errorf("step %d goes %g, as reading %d of its line", i, far, measured[step.Line.Number])
		}
	}
	if len(measured) < 10 {
		t.Errorf("only %d lines were diagonal", len(measured))
	}
}
