package findings_test

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/findings"
)

// machine is a function to minimise, read with noise and a steady drift.
type machine struct {
	name, problem string
	budget        int
	f             func(x engine.Point) float64
	noise, drift  float64
	seed          uint64
}

func (m machine) Measure(_ context.Context, step int, x engine.Point) objectives.Result {
	y := m.f(x) + m.noise*engine.Stream(^m.seed, step).NormFloat64() + m.drift*float64(step)
	return objectives.Result{Readings: map[string]float64{"y": y, "loss": x[0]}}
}

func (machine) Close() error { return nil }

// tune runs the default method, unless the problem names another.
func (m machine) tune(t testing.TB, seed, pairs int) sessions.Summary {
	t.Helper()
	def, err := problemfile.Parse(m.name, fmt.Appendf(nil, "%s\nobjectives: {y: minimize}\nconfirm: %d", m.problem, pairs), "")
	if err != nil {
		t.Fatal(err)
	}
	m.seed = uint64(seed)
	run, err := sessions.Start(sessions.Config{Definition: def, Budget: m.budget, Seed: m.seed, Evaluator: m})
	if err != nil {
		t.Fatal(err)
	}
	summary, _ := run.Wait() // A run that halts has a verdict too.
	return summary
}

func judge(t testing.TB, s sessions.Summary) *findings.Findings {
	t.Helper()
	f, err := s.Evidence.Judge(t.Context())
	if f == nil {
		t.Fatal("no verdict: ", err)
	}
	return f
}

// knobs declares x1, x2 and so on, from 0 to 1.
func knobs(count int, start float64) string {
	var all []string
	for k := range count {
		all = append(all, fmt.Sprintf("x%d: {domain: [0, 1], start: %v}", k+1, start))
	}
	return "variables: {" + strings.Join(all, ", ") + "}\n"
}

const mixedKnobs = "variables: {a: {domain: [1, 64], step: 1, start: 8}, b: {values: [x, y, z], start: x}, c: {domain: [0, 1], start: 0.5}}"

func flat(engine.Point) float64 { return 100 }

// bowl depends on the first two knobs, and is 1 at 0.2.
func bowl(x engine.Point) float64 { return 3*math.Pow(x[0]-0.7, 2) + math.Pow(x[1]-0.7, 2) }

func branin(x engine.Point) float64 {
	a, b := 15*x[0]-5, 15*x[1]
	return math.Pow(b-5.1*a*a/(4*math.Pi*math.Pi)+5*a/math.Pi-6, 2) + 10*(1-1/(8*math.Pi))*math.Cos(a) + 10
}

var gainCases = []machine{
	{name: "idle-3-mixed", problem: mixedKnobs, budget: 40, f: flat, noise: 15},
	{name: "idle-8", problem: knobs(8, 0.2), budget: 60, f: flat, noise: 1},
	{name: "idle-drifting", problem: knobs(3, 0.2), budget: 40, f: flat, noise: 1, drift: -0.1},
	{name: "bowl-faint", problem: knobs(3, 0.2), budget: 40, f: bowl, noise: 1},
	{name: "bowl-noisy", problem: knobs(3, 0.2), budget: 40, f: bowl, noise: 0.25},
	{name: "bowl-8-quiet", problem: knobs(8, 0.2), budget: 60, f: bowl, noise: 0.05},
	{name: "bowl-safe", problem: knobs(3, 0.2) + "constraints: {loss: [less_than, 0.6]}", budget: 60, f: bowl, noise: 0.1},
	{name: "branin", problem: knobs(2, 0.5), budget: 40, f: branin, noise: 2},
}

// BenchmarkGain gives the share of runs whose verdict is clear, and of those whose interval holds the true gain.
func BenchmarkGain(b *testing.B) {
	for _, m := range gainCases {
		for _, pairs := range []int{0, sessions.UsualPairs} {
			b.Run(fmt.Sprintf("%s/confirm=%d", m.name, pairs), func(b *testing.B) {
				runs, clear, held := 0, 0.0, 0.0
				for ; b.Loop(); runs++ {
					s := m.tune(b, runs, pairs)
					gain, truth := judge(b, s).Gain, m.f(s.Start)-m.f(s.Best.X)
					if gain.Clear() {
						clear++
					}
					if gain.Low <= truth && truth <= gain.High {
						held++
					}
				}
				b.ReportMetric(100*clear/float64(runs), "%clear")
				b.ReportMetric(100*held/float64(runs), "%held")
			})
		}
	}
}

// ishigami is that of Ishigami and Homma (1990), with a = 7 and b = 0.1.
func ishigami(x engine.Point) float64 {
	at := func(k int) float64 { return math.Pi * (2*x[k] - 1) }
	return math.Sin(at(0))*(1+0.1*math.Pow(at(2), 4)) + 7*math.Pow(math.Sin(at(1)), 2)
}

// sobolG is Sobol's g function, with a = 0, 1, 4.5 and 99.
func sobolG(x engine.Point) float64 {
	g := 1.0
	for k, a := range []float64{0, 1, 4.5, 99} {
		g *= (math.Abs(4*x[k]-2) + a) / (1 + a)
	}
	return g
}

func weighted(x engine.Point) (sum float64) {
	for k, weight := range []float64{8, 4, 2, 1} {
		sum += weight * math.Pow(x[k]-0.6, 2)
	}
	return sum
}

// The knobs of these are in the order of their total indices, which are known in closed form.
var importanceCases = []struct {
	machine
	total []float64
}{
	{machine{name: "ishigami", problem: knobs(4, 0.3), budget: 150, f: ishigami}, []float64{0.558, 0.442, 0.244, 0}},
	{machine{name: "sobol-g", problem: knobs(4, 0.3), budget: 100, f: sobolG}, []float64{0.793, 0.244, 0.035, 0.0001}},
	{machine{name: "squares-noisy", problem: knobs(5, 0.2), budget: 80, f: weighted, noise: 0.02}, []float64{64. / 85, 16. / 85, 4. / 85, 1. / 85, 0}},
}

// BenchmarkImportance gives the share of runs that rank every knob correctly, and the mean of the worst error of a share.
func BenchmarkImportance(b *testing.B) {
	for _, c := range importanceCases {
		for _, method := range []string{"auto", "sobol"} {
			b.Run(c.name+"/"+method, func(b *testing.B) {
				m, runs, ranked, errors := c.machine, 0, 0.0, 0.0
				m.problem += "method: " + method
				for ; b.Loop(); runs++ {
					var shares []float64
					for _, knob := range judge(b, m.tune(b, runs, 0)).Knobs {
						shares = append(shares, knob.Share)
					}
					if slices.IsSortedFunc(shares, func(a, b float64) int { return cmp.Compare(b, a) }) && shares[0] > 0 {
						ranked++
					}
					errors += floats.Distance(shares, floats.ScaleTo(make([]float64, len(shares)), 1/floats.Sum(c.total), c.total), math.Inf(1))
				}
				b.ReportMetric(100*ranked/float64(runs), "%ranked")
				b.ReportMetric(errors/float64(runs), "error")
			})
		}
	}
}

// BenchmarkJudge times the verdict on 1,000 measurements of 40 knobs, with a limit.
func BenchmarkJudge(b *testing.B) {
	m := machine{problem: knobs(40, 0.2) + "constraints: {loss: [less_than, 0.9]}\nsafe: false\nmethod: sobol", budget: 1000, f: bowl, noise: 0.05}
	s := m.tune(b, 1, 0)
	for b.Loop() {
		if !judge(b, s).Gain.Clear() {
			b.Fatal("no tolerance was worked out")
		}
	}
}

// BenchmarkAdvice gives, as shares of the true gain: the median loss at the ends of the tolerances, the mean outlook, and
// the mean of what twice the budget truly brings.
func BenchmarkAdvice(b *testing.B) {
	for _, m := range gainCases[4:] {
		b.Run(m.name, func(b *testing.B) {
			longer := m
			longer.budget *= 2
			var losses, outlooks, gains []float64
			for seed := 0; b.Loop(); seed++ {
				s := m.tune(b, seed, 0)
				found, best := judge(b, s), m.f(s.Best.X)
				gain := m.f(s.Start) - best
				if !found.Gain.Clear() {
					continue
				}
				outlooks, gains = append(outlooks, found.Outlook/gain), append(gains, (best-m.f(longer.tune(b, seed, 0).Best.X))/gain)
				for k, knob := range found.Knobs[:2] {
					low, high := slices.Clone(s.Best.X), slices.Clone(s.Best.X)
					low[k], high[k] = knob.Tolerance.Low, knob.Tolerance.High
					losses = append(losses, (m.f(low)-best)/gain, (m.f(high)-best)/gain)
				}
			}
			slices.Sort(losses)
			b.ReportMetric(100*losses[len(losses)/2], "%lost")
			b.ReportMetric(100*stat.Mean(outlooks, nil), "%outlook")
			b.ReportMetric(100*stat.Mean(gains, nil), "%gained")
		})
	}
}
