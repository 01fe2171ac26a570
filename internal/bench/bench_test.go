package bench

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/charmbracelet/colorprofile"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/canvas"
)

func planOf(t *testing.T, methods string, problems ...string) *Plan {
	t.Helper()
	contenders, err := ParseMethods([]string{methods})
	if err != nil {
		t.Fatal(err)
	}
	return &Plan{Methods: contenders, Problems: problems, Seeds: 3, FirstSeed: 5, Budget: 12, Jobs: 3}
}

func TestEachScoreIsThatOfAnOrdinaryRun(t *testing.T) {
	var progress Progress
	report := planOf(t, "sobol,spsa:step=0.3", "branin", "noisy-camelback").Execute(t.Context(), &progress)
	if progress.Finished() != 12 || progress.Done() != 12 || report.Interrupted {
		t.Errorf("%d runs finished, %v done", progress.Finished(), progress.Done())
	}
	for _, result := range report.Results {
		c, _ := ParseMethods([]string{result.Method})
		for i, got := range result.Runs {
			seed := uint64(5 + i)
			def, _ := builtin.New(result.Problem, seed)
			run, err := sessions.Start(sessions.Config{Definition: def, Method: c[0].Name, Settings: c[0].Settings, Budget: 12, Seed: seed})
			if err != nil {
				t.Fatal(err)
			}
			if want, _ := run.Wait(); got.Regret != want.Best.Regret || got.Seed != seed || (got.GapClosed == nil) != (def.Problem.Start == nil) {
				t.Errorf("%s on %s: got %+v, want regret %v", result.Method, result.Problem, got, want.Best.Regret)
			}
		}
		if len(result.Runs) != 3 || result.Curve.Regret[11] != result.Median {
			t.Errorf("%s on %s: %d runs, and the curve is %v", result.Method, result.Problem, len(result.Runs), result.Curve)
		}
	}
}

func TestFigures(t *testing.T) {
	var runs []*Run
	for _, regret := range []float64{9, 1, 4, 2} {
		runs = append(runs, &Run{Regret: regret, Feasible: regret < 9, GapClosed: new(1 - regret/10), TrueViolations: 2, curve: []float64{regret}})
	}
	f := figures(runs, 1)
	if f.Median != 3 || f.Mean != 4 || math.Abs(*f.StandardError-math.Sqrt(38.0/3/4)) > 1e-12 || math.Abs(*f.GapClosed-0.6) > 1e-12 ||
		f.InfeasibleRuns != 1 || f.TrueViolations != 8 {
		t.Errorf("got %+v", f)
	}
	o := overall("a", []Result{{Method: "a", Figures: f}, {Method: "a", Figures: &Figures{Median: 12}}, {Method: "a"}, {Method: "b", Figures: f}})
	if o.Problems != 2 || math.Abs(*o.GeometricMean-6) > 1e-12 {
		t.Errorf("got %d problems, mean %v", o.Problems, *o.GeometricMean)
	}
}

func TestNothingFeasibleNeverScoresWell(t *testing.T) {
	gramacy, _ := builtin.New("gramacy", 1)
	for _, best := range []*record.Best{nil, {X: engine.Point{0, 0}}} { // the origin beats the optimum, past a limit
		if run := score(gramacy, sessions.Summary{Budget: 5, Best: best}, nil, nil); run.Feasible || run.Regret < 1 || run.Regret > 1.41 {
			t.Errorf("got %+v", run)
		}
	}
	machine, _ := builtin.New("machine-8", 1)
	if run := score(machine, sessions.Summary{Budget: 5}, nil, nil); run.Feasible || *run.GapClosed != 0 {
		t.Errorf("got %+v", run)
	}
}

func TestRefusalsShowInEveryFormat(t *testing.T) {
	report := planOf(t, "random", "safe-camelback", "branin").Execute(t.Context(), new(Progress))
	var text strings.Builder
	if err := report.WriteCSV(&text); err != nil {
		t.Fatal(err)
	}
	if rows, err := csv.NewReader(strings.NewReader(text.String())).ReadAll(); err != nil || len(rows) != 5 || rows[1][3] != "refused" || rows[2][3] != "ok" {
		t.Errorf("%v in %s", err, &text)
	}
	if object, err := json.Marshal(report); err != nil || !strings.Contains(string(object), `"refused":"random would ignore`) {
		t.Errorf("%v in %s", err, object)
	}
	if table := fmt.Sprint(report.Table()); !strings.Contains(table, "safe-camelback random 0 refused") || !strings.Contains(table, "1 of 2") {
		t.Error(table)
	}
	for width := range 81 {
		curves := report.Curves(width, canvas.NewTheme(colorprofile.ASCII, canvas.Unknown, true))
		if strings.ContainsFunc(curves, func(r rune) bool { return r > unicode.MaxASCII }) || width == 80 && !strings.Contains(curves, "*") {
			t.Fatal(curves)
		}
	}
}

func TestAnInterruptionKeepsOnlyFinishedRuns(t *testing.T) {
	plan := planOf(t, "random", "safe-camelback", "branin")
	plan.Budget, plan.Jobs = sessions.MaxBudget, 1
	ctx, cancel := context.WithCancel(t.Context())
	var progress Progress
	go func() {
		defer cancel()
		for progress.Finished() == 0 {
			time.Sleep(time.Millisecond)
		}
	}()
	if report := plan.Execute(ctx, &progress); !report.Interrupted || report.Results[0].Refused == "" || len(report.Results[1].Runs) != 0 {
		t.Errorf("got %+v", report)
	}
}

func TestMethodListsAndSettings(t *testing.T) {
	got, err := ParseMethods([]string{"sobol,spsa:step=0.2,perturbation=0.1", "sobol", "cma-es:step=1:population=8"})
	if want := "[sobol spsa:perturbation=0.1:step=0.2 cma-es:population=8:step=1]"; err != nil || fmt.Sprint(got) != want {
		t.Errorf("got %v, %v", got, err)
	}
	for methods, want := range map[string]string{"sobol,spsa": "", "sobol": "none of the methods", "spsa:step=9": "cannot be", "spsa,sobl": "no method"} {
		plan := planOf(t, methods, "branin")
		plan.Settings = engine.Settings{"step": "0.1"}
		if err := plan.Check(); (err == nil) != (want == "") || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", methods, err, want)
		}
	}
	for _, suite := range suites {
		if err := planOf(t, "auto", suite.Problems...).Check(); err != nil {
			t.Error(err)
		}
	}
}

func TestAChangingMachineIsJudgedAtTheRightTime(t *testing.T) {
	def, _ := builtin.New("drifting-peak", 1)
	start := def.Problem.Start
	standingStill := slices.Repeat([]record.Measurement{{X: start}}, 600)
	// The start lies 1.08 deviations to the side of a peak that moves on by 2.
	first, last := math.Exp(-1.08*1.08/2), math.Exp(-(1.08*1.08+4)/2)
	for claimed, covered := range map[float64]bool{first: false, last + 0.019: true, last - 0.021: false} {
		summary := sessions.Summary{Budget: 600, Best: &record.Best{X: start, Objective: claimed, SD: 0.01}}
		summary.Evaluations = 600
		run := score(def, summary, standingStill, nil)
		if *run.Covered != covered || math.Abs(*run.Value-last) > 1e-9 || math.Abs(*run.Delivered-0.19) > 1e-3 ||
			math.Abs(1-*run.GapClosed-(1-last)/(1-first)) > 1e-9 {
			t.Errorf("claiming %g: covered %v, value %g, delivered %g, closed %g", claimed, *run.Covered, *run.Value, *run.Delivered, *run.GapClosed)
		}
	}
}
