package reproduce

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/vernier/vernier/internal/bench"
)

func run(t *testing.T, f *Figure, size Size) *Result {
	t.Helper()
	result, err := New(f, size).Run(t.Context(), 2, &bench.Progress{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// A tiny run finds a wrong name of a problem, method, setting, panel or series.
func TestEveryFigureRunsAndOneSeedDecidesNothing(t *testing.T) {
	for _, f := range All() {
		if f.Needs != "" {
			continue
		}
		t.Run(f.Name, func(t *testing.T) {
			result := run(t, &f, Size{Seeds: 1, Budget: 4})
			if _, err := json.Marshal(result); err != nil || len(result.Judgements) == 0 || f.Minutes == 0 || f.Quick.Seeds < fewestSeeds {
				t.Errorf("%v, with %d claims, %g minutes and the quick size %+v", err, len(result.Judgements), f.Minutes, f.Quick)
			}
			for _, j := range result.Judgements {
				if j.Verdict != Unknown {
					t.Errorf("one seed says that %q %s", j.Claim, j.Verdict)
				}
			}
		})
	}
}

// Student's sleep data (Biometrika, 1908): the differences have a 95% interval of 0.70 to 2.46.
func TestDecideAgreesWithStudentsExample(t *testing.T) {
	first := []float64{0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0, 2}
	second := []float64{1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4}
	for handicap, want := range map[float64]Verdict{0.69: Holds, 0.71: Unknown, 2.45: Unknown, 2.47: Fails} {
		var plain, doubled, exponential, halvedExponential []float64
		for i := range first {
			plain, doubled = append(plain, first[i]+handicap), append(doubled, 2*(first[i]+handicap))
			exponential, halvedExponential = append(exponential, math.Exp(second[i])), append(halvedExponential, math.Exp(first[i]+handicap)/2)
		}
		for _, got := range []Verdict{
			decide(Measure{}, plain, 1, second), decide(Measure{}, doubled, 2, second), decide(Measure{Log: true}, halvedExponential, 0.5, exponential),
		} {
			if got != want {
				t.Errorf("with a handicap of %g it says %q, want %q", handicap, got, want)
			}
		}
	}
}

// made is a series whose value is a function of the seed.
func made(label string, value func(seed uint64) float64) Series {
	return Series{Label: label, Compute: func(ctx context.Context, seed uint64, xs []float64) (values []float64, _ error) {
		for range xs {
			values = append(values, value(seed))
		}
		return values, ctx.Err()
	}}
}

func TestAVerdictFollowsTheRuns(t *testing.T) {
	level := func(mean float64) func(uint64) float64 {
		return func(seed uint64) float64 { return mean + rand.New(rand.NewPCG(seed, uint64(100*mean))).Float64() }
	}
	f := &Figure{Seeds: 8, Panels: []Panel{{Title: "p", Budget: 10, Series: []Series{made("low", level(1)), made("near", level(1.01)), made("high", level(5))}}}}
	lowBeats := func(others ...string) []Check { return compare(of("p"), of("low"), beats, others...) }
	mixed := compare(of("p"), of("low", "high"), beats, "near", "high")
	for _, c := range []struct {
		claim Claim
		want  Verdict
	}{
		{Claim{Checks: lowBeats("high")}, Holds},
		{Claim{Checks: lowBeats("high", "near")}, Unknown},
		{Claim{Checks: mixed}, Fails},
		{Claim{Checks: mixed, Needed: 1}, Holds},
		{Claim{Checks: mixed, Needed: 2}, Unknown},
		{Claim{Checks: mixed, Needed: 3}, Fails},
		{Claim{Checks: []Check{{Term{Constant: 4}, 1, Term{Panel: "p", Series: "high", At: 5}}}}, Holds},
	} {
		f.Claims = []Claim{c.claim}
		if got := run(t, f, f.Full()).Judgements[0]; got.Verdict != c.want {
			t.Errorf("%+v: %+v, want %q", c.claim, got, c.want)
		}
		if got := run(t, f, Size{Seeds: 8, Budget: 5}).Judgements[0]; got.Verdict != Unknown || c.want != Unknown && !strings.Contains(got.Reason, string(c.want)) {
			t.Errorf("%+v: shortened runs give %+v", c.claim, got)
		}
	}
}

func TestPanelsShareRunsWhichAreThoseOfBench(t *testing.T) {
	series := []Series{{Label: "spsa", Method: "spsa:step=0.2"}}
	f := &Figure{Seeds: 4, Panels: []Panel{
		{Title: "plain", Problem: "noisy-camelback", Budget: 20, Measure: regret, Series: series},
		{Title: "log", Problem: "noisy-camelback", Budget: 20, Measure: logRegret, Series: series},
	}}
	if runs := New(f, f.Full()).Runs(); runs != 4 {
		t.Errorf("%d runs", runs)
	}
	method, _ := bench.ParseMethods([]string{series[0].Method})
	plan := bench.Plan{Methods: method, Problems: []string{"noisy-camelback"}, Seeds: 4, FirstSeed: 1, Budget: 20}
	want, result := plan.Execute(t.Context(), &bench.Progress{}), run(t, f, f.Full())
	if got := result.Finals[0].Series[0]; math.Abs(got.Mean-want.Results[0].Mean) > 1e-12 || math.Abs(got.High-got.Mean-*want.Results[0].StandardError) > 1e-12 {
		t.Errorf("got %+v, want %+v", got, want.Results[0].Figures)
	}
	var svg bytes.Buffer
	if result.Sheet.Image(true).WriteTo(&svg); strings.Count(svg.String(), ">spsa<") != 1 || !strings.Contains(svg.String(), "regret, log scale") {
		t.Errorf("the picture lacks its legend or its axis:\n%s", &svg)
	}
}

func TestAnInterruptionKeepsTheWholeSeeds(t *testing.T) {
	for _, stopAt := range []uint64{1, 4} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		f := &Figure{Seeds: 10, Panels: []Panel{{Budget: 1, Series: []Series{
			made("seed", func(seed uint64) float64 { return float64(seed) }),
			made("stop", func(seed uint64) float64 {
				if seed == stopAt {
					cancel()
				}
				return 0
			}),
		}}}}
		result, err := New(f, f.Full()).Run(ctx, 1, &bench.Progress{})
		if stopAt == 1 && !errors.Is(err, ErrNoSeed) || stopAt == 4 && (err != nil || !result.Interrupted || result.SeedsRun != 3 || result.Finals[0].Series[0].Mean != 2) {
			t.Errorf("stopped in seed %d: %+v, %v", stopAt, result, err)
		}
	}
}

func TestARefusedRunFailsTheFigure(t *testing.T) {
	f := &Figure{Seeds: 3, Panels: []Panel{{Title: "floor", Problem: "safe-camelback", Budget: 5, Measure: regret, Series: []Series{{Label: "blind", Method: "random"}}}}}
	if _, err := New(f, f.Full()).Run(t.Context(), 1, &bench.Progress{}); err == nil || !strings.Contains(err.Error(), "floor, blind, seed 1: random would ignore") {
		t.Errorf("got %v", err)
	}
}
