package line

import (
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vernier/vernier/engine"
)

// These tests follow Kirschner et al. (2019), by section. The prior is fixed, so that a dense GP can say
// what each algorithm box must do.

const textbookLengthscale, textbookNoise, textbookBeta = 0.2, 0.05, 2

// well is lowest, at −1, where every knob is 0.6. It is below 0 within 0.4 of there.
func well(x engine.Point) (f, g float64) {
	distance := floats.Distance(x, slices.Repeat([]float64{0.6}, len(x)), 2)
	return 1 - 2*math.Pow(2, -distance*distance/0.16), 0
}

// belowZero is safe where the objective is, as in section 6.1. One GP then stands for both f and g.
func belowZero(start ...float64) engine.Problem {
	p := unitProblem(start...)
	p.Safe, p.Constraints = true, []engine.Constraint{{Name: "f", Low: math.Inf(-1)}}
	return p
}

func paperRig(t *testing.T, p engine.Problem, given engine.Settings, read func(engine.Point) (f, g float64)) *rig {
	settings := engine.Settings{"preset": "paper", "lengthscale": engine.Text(textbookLengthscale), "noise": engine.Text(textbookNoise), "amplitude": "1"}
	maps.Copy(settings, given)
	r := newRig(t, p, settings, read)
	r.noise = settings.Number("noise", 0)
	for r.lines == 0 {
		r.run(1)
	}
	return r
}

// dense is the textbook posterior after a run's results so far.
type dense func(x []float64) engine.Belief

func (r *rig) dense() dense {
	results := slices.Clone(r.model.History())
	n := len(results)
	cross := func(x []float64) *mat.VecDense {
		k := mat.NewVecDense(n, nil)
		for i, o := range results {
			k.SetVec(i, math.Exp(-math.Pow(floats.Distance(x, o.X, 2)/textbookLengthscale, 2)/2))
		}
		return k
	}
	gram, ys := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for i, o := range results {
		gram.SetRow(i, cross(o.X).RawVector().Data)
		gram.Set(i, i, 1+textbookNoise*textbookNoise)
		ys.SetVec(i, o.Y)
	}
	if err := gram.Inverse(gram); err != nil {
		r.Fatal(err)
	}
	return func(x []float64) engine.Belief {
		k := cross(x)
		return engine.Belief{Mean: mat.Inner(k, gram, ys), SD: math.Sqrt(1 - mat.Inner(k, gram, k))}
	}
}

func (d dense) upper(x []float64) float64 { b := d(x); return b.Mean + textbookBeta*b.SD }
func (d dense) lower(x []float64) float64 { b := d(x); return b.Mean - textbookBeta*b.SD }

func least(points [][]float64, of func([]float64) float64) float64 {
	lowest := math.Inf(1)
	for _, x := range points {
		lowest = min(lowest, of(x))
	}
	return lowest
}

// agreement allows for the fit's play in a noise that is set.
const agreement = 1e-3

func (r *rig) next() engine.Proposal {
	p, err := r.Ask(r.Context())
	if err != nil {
		r.Fatal(err)
	}
	return p
}

func TestAlgorithm1DrawsEachLineAcrossTheBoxThroughTheBestPointOfTheLast(t *testing.T) {
	r := paperRig(t, unitProblem(0.3, 0.4), nil, well)
	for r.lines < 5 {
		last, grid := r.search, r.forecast().Points
		for _, end := range [][]float64{grid[0], grid[len(grid)-1]} {
			if min(slices.Min(end), 1-slices.Max(end)) > 1e-9 || len(grid) < 300 {
				t.Fatalf("a line of %d points ends at %v", len(grid), end)
			}
		}
		if p, d := r.next(), r.dense(); p.Line != last.line {
			if engine.IndexOfPoint(grid, p.Line.Origin) < 0 || d.upper(p.Line.Origin) > least(grid, d.upper)+agreement {
				t.Errorf("line %d goes through %v", p.Line.Number, p.Line.Origin)
			}
			if last.taken < 5 || last.taken > 15 {
				t.Errorf("line %d took %d measurements", last.line.Number, last.taken)
			}
		}
		r.run(1)
	}
}

func TestAlgorithm2MeasuresTheBestBoundUntilTheErrorOfEquation4IsBelowEpsilon(t *testing.T) {
	const epsilon = 0.2
	r := paperRig(t, unitProblem(0.3, 0.4), engine.Settings{"accuracy": engine.Text(epsilon), "line_min": "1", "line_max": "100"}, well)
	for r.lines < 4 {
		line, grid, d := r.search.line, r.forecast().Points, r.dense()
		err, p := least(grid, d.upper)-least(grid, d.lower), r.next()
		if ended := p.Line != line; ended != (err <= epsilon) && math.Abs(err-epsilon) > agreement {
			t.Fatalf("err is %g, and the line ended: %v", err, ended)
		}
		if best := least(r.forecast().Points, d.lower); d.lower(p.X) > best+agreement {
			t.Fatalf("measured a bound of %g, where the best is %g", d.lower(p.X), best)
		}
		r.run(1)
	}
}

func TestAlgorithm3MeasuresTheWidestOfTheExpandersAndPlausibleMinimisers(t *testing.T) {
	r, reasons := paperRig(t, belowZero(0.45, 0.5), nil, well), map[string]int{}
	for range 50 {
		p, d := r.next(), r.dense()
		grid := r.forecast().Points
		first, last := r.interval()
		safe := grid[first : last+1]
		if slices.ContainsFunc(safe, func(x []float64) bool { return d.upper(x) > agreement }) ||
			first > 0 && d.upper(grid[first-1]) < -agreement || last < len(grid)-1 && d.upper(grid[last+1]) < -agreement {
			t.Fatalf("the safe set is not where mean + β·SD ≤ 0: %v to %v", grid[first], grid[last])
		}
		lowestUpper := least(safe, d.upper)
		useful := func(j int, slack float64) bool {
			return j == first && j > 0 || j == last && j < len(grid)-1 || d.lower(grid[j]) <= lowestUpper+slack
		}
		for j := first; j <= last; j++ {
			if useful(j, -agreement) && d(grid[j]).SD > d(p.X).SD+agreement {
				t.Fatalf("measured %v, but %v is wider", p.X, grid[j])
			}
		}
		if j := engine.IndexOfPoint(grid, p.X); j < first || j > last || !useful(j, agreement) {
			t.Fatalf("measured %v, which is in neither set", p.X)
		}
		reasons[p.Why]++
		r.run(1)
	}
	if len(reasons) != 2 {
		t.Errorf("both sets should have had a turn: %v", reasons)
	}
}

func TestAlgorithm4ProbesDownhillFromOnePointAndReturnsTheGradientOfTheMean(t *testing.T) {
	const probes = 12
	plane := func(x engine.Point) (f, g float64) { return 3*(x[0]-0.5) - 2*(x[1]-0.5), 0 }
	r := paperRig(t, unitProblem(0.5, 0.5), engine.Settings{"oracle": descent, "probes": engine.Text(probes)}, plane)
	r.run(probes - 1)
	for i, p := range r.taken[1:] {
		if !slices.Equal(p.Line.Origin, r.task.Start) || math.Abs(floats.Distance(p.X, r.task.Start, 2)-0.1) > 1e-9 {
			t.Errorf("probe %d went from %v to %v", i+1, p.Line.Origin, p.X)
		}
		// The first few samples know little of the slope.
		if f, _ := plane(p.X); i >= probes/2 && f > -0.2 {
			t.Errorf("probe %d changed the objective by %g, of −0.36 at best", i+1, f)
		}
	}
	line, d := r.next().Line, r.dense()
	want := fd.Gradient(nil, func(x []float64) float64 { return d(x).Mean }, r.task.Start, nil)
	floats.Scale(-1/floats.Norm(want, 2), want)
	if line.Oracle != descent || !slices.Equal(line.Origin, r.task.Start) || !floats.EqualApprox(line.Direction, want, agreement) {
		t.Errorf("got %+v, want the direction %v", line, want)
	}
}

func TestAppendixC2TakesTwoProbesAKnobAndEachIsSafe(t *testing.T) {
	r := paperRig(t, belowZero(0.45, 0.45, 0.45), engine.Settings{"oracle": descent}, well)
	for p := r.next(); p.Line.Oracle == probe; p = r.next() {
		if upper := r.dense().upper(p.X); upper > agreement {
			t.Errorf("probed a bound of %g", upper)
		}
		r.run(1)
	}
	if r.byOracle[probe] != 6 {
		t.Errorf("%d probes of 3 knobs", r.byOracle[probe])
	}
}

func TestLemma1ADirectionHoldsOneDthOfTheSquaredGradient(t *testing.T) {
	const draws = 2000
	gradient := []float64{3, -1, 0, 2}
	for _, oracle := range []string{random, coordinate} {
		r, mean := paperRig(t, unitProblem(0.5, 0.5, 0.5, 0.5), engine.Settings{"oracle": oracle}, well), 0.0
		for range draws {
			r.begin(r.lineThrough(r.task.Start))
			mean += math.Pow(floats.Dot(r.search.line.Direction, gradient), 2) / draws
		}
		if want := 14.0 / 4; math.Abs(mean-want) > 0.25 {
			t.Errorf("%s: %g, want %g", oracle, mean, want)
		}
	}
}

// Section 4.2. One knob matters, so nearly every line solves the problem, however many there are.
func TestProposition1IdleKnobsDoNotSlowTheSearch(t *testing.T) {
	first := func(x engine.Point) (f, g float64) { return well(x[:1]) }
	for _, knobs := range []int{2, 8} {
		r := paperRig(t, unitProblem(slices.Repeat([]float64{0.3}, knobs)...), nil, first)
		if f, _ := first(r.run(100)); f > -0.9 {
			t.Errorf("%d knobs: ended at %g, of −1", knobs, f)
		}
	}
}

// Section 4.3. On a round bowl α = β, so K lines leave the share (1 − 1/d)^K, and εd.
func TestProposition2ConvergenceIsLinearWhereTheObjectiveIsStronglyConvex(t *testing.T) {
	const lines, epsilon, runs = 10, 0.002, 4
	start, left := []float64{0.2, 0.3, 0.9}, 0.0
	for seed := range uint64(runs) {
		r := paperRig(t, unitProblem(start...), engine.Settings{"noise": "0", "lengthscale": "1", "amplitude": "10", "accuracy": engine.Text(epsilon)}, bowl)
		r.task.Seed = seed
		for r.lines <= lines {
			r.run(1)
		}
		f, _ := bowl(r.search.line.Origin)
		left += f / runs
	}
	gap, _ := bowl(start)
	// The bound is on the expectation, and tight here, so a mean of few runs needs some room.
	if bound := 3*epsilon + math.Pow(2.0/3, lines)*gap; left > 2*bound {
		t.Errorf("%g is left, and the bound is %g", left, bound)
	}
}

func TestSection4_4AConvexSafeSetIsSearchedToItsOptimumWithoutLeavingIt(t *testing.T) {
	for _, oracle := range []string{random, coordinate, descent} {
		r := paperRig(t, belowZero(0.4, 0.4), engine.Settings{"oracle": oracle, "safety_beta": "3"}, well)
		if f, _ := well(r.run(90)); f > -0.93 {
			t.Errorf("%s ended at %g, of −1", oracle, f)
		}
		for _, p := range r.taken {
			if f, _ := well(p.X); f > 0 {
				t.Errorf("%s measured %v, past the limit", oracle, p.X)
			}
		}
	}
}

func TestSection6_1RecommendsTheBestMeanOnTheLine(t *testing.T) {
	r := paperRig(t, unitProblem(0.3, 0.4), nil, well)
	best, d := r.run(7), r.dense()
	if want := least(r.forecast().Points, func(x []float64) float64 { return d(x).Mean }); d(best).Mean > want+1e-5 {
		t.Errorf("recommended a mean of %g, and the line has %g", d(best).Mean, want)
	}
}

func TestThePaperHasNoMixedOracle(t *testing.T) {
	p := unitProblem(0.5)
	if _, err := newMethod(p.Task(10, 1), LineBO.Complete(engine.Settings{"preset": "paper", "oracle": mixed})); err == nil {
		t.Error("it was accepted")
	}
}

func TestTheDefaultsAimedLinesPointDownhill(t *testing.T) {
	r := newRig(t, unitProblem(0.1, 0.3), nil, bowl)
	r.run(8)
	x := []float64{0.5, 0.6}
	if towards := r.towardsMinimum(x); towards[0] <= 0 {
		t.Errorf("from %v it aims along %v, away from 0.7", x, towards)
	}
}
