package bench

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/tui/plot"
)

// column is a figure of the table. One with a needed test is left out unless some result passes it.
type column struct {
	title  string
	cell   func(*Result) string
	needed func(*Figures) bool
}

var columns = []column{
	{title: "median", cell: func(r *Result) string { return brief(r.Median) }},
	{title: "mean", cell: func(r *Result) string { return brief(r.Mean) }},
	{title: "s.e.", cell: func(r *Result) string { return optional(r.StandardError, "-", rough) }},
	{"value", func(r *Result) string { return optional(r.Value, "-", brief) }, func(f *Figures) bool { return f.Value != nil && f.GapClosed == nil }},
	{"closed", func(r *Result) string { return optional(r.GapClosed, "-", percent) }, func(f *Figures) bool { return f.GapClosed != nil }},
	{"left", func(r *Result) string { return optional(r.GapLeft, "-", rough) }, func(f *Figures) bool { return f.GapLeft != nil }},
	{"covered", func(r *Result) string { return optional(r.CoveredRuns, "-", strconv.Itoa) }, func(f *Figures) bool { return f.CoveredRuns != nil }},
	{"delivered", func(r *Result) string { return optional(r.Delivered, "-", brief) }, func(f *Figures) bool { return f.Delivered != nil }},
	{title: "crossed", cell: crossings},
	{"infeasible", func(r *Result) string { return strconv.Itoa(r.InfeasibleRuns) }, func(f *Figures) bool { return f.InfeasibleRuns > 0 }},
	{"alarmed", func(r *Result) string { return strconv.Itoa(r.AlarmedRuns) }, func(f *Figures) bool { return f.AlarmedRuns > 0 }},
	{title: "time", cell: func(r *Result) string { return fmt.Sprintf("%.2fs", r.Seconds) }},
}

func brief(x float64) string   { return plot.Number(x, 3) }
func rough(x float64) string   { return plot.Number(x, 2) }
func percent(x float64) string { return fmt.Sprintf("%.1f%%", 100*x) }

func optional[T any](x *T, none string, text func(T) string) string {
	if x == nil {
		return none
	}
	return text(*x)
}

func crossings(r *Result) string {
	if r.TrueViolations == 0 {
		return "0"
	}
	return fmt.Sprintf("%d (%s%%)", r.TrueViolations, rough(100*float64(r.TrueViolations)/float64(r.Evaluations)))
}

// Table is the report for people, as rows of cells. A row of one cell or none stands apart.
func (r *Report) Table() [][]string {
	shown := slices.DeleteFunc(slices.Clone(columns), func(c column) bool {
		return c.needed != nil && !slices.ContainsFunc(r.Results, func(r Result) bool { return r.Figures != nil && c.needed(r.Figures) })
	})
	heading := []string{"problem", "method", "runs"}
	for _, c := range shown {
		heading = append(heading, c.title)
	}
	rows := [][]string{{"True regret at the recommendation; lower is better."}, nil, heading}
	for _, result := range r.Results {
		row := []string{result.Problem, result.Method, strconv.Itoa(len(result.Runs))}
		for i, c := range shown {
			switch {
			case result.Figures != nil:
				row = append(row, c.cell(&result))
			case i == 0 && result.Refused != "":
				row = append(row, "refused")
			default:
				row = append(row, "-")
			}
		}
		rows = append(rows, row)
	}
	if problems := len(r.Results) / len(r.Methods); problems > 1 {
		rows = append(rows, nil, []string{"method", "geometric mean of medians", "problems"})
		for _, o := range r.Methods {
			rows = append(rows, []string{o.Method, optional(o.GeometricMean, "-", brief), fmt.Sprintf("%d of %d", o.Problems, problems)})
		}
	}
	for i, note := range r.notes() {
		if i == 0 {
			rows = append(rows, nil)
		}
		rows = append(rows, []string{note})
	}
	return rows
}

func (r *Report) notes() (notes []string) {
	add := func(note string) {
		if !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	for _, result := range r.Results {
		if result.Refused != "" {
			add("refused: " + result.Refused)
		}
		if i := slices.IndexFunc(result.Runs, func(run *Run) bool { return run.Error != "" }); i >= 0 {
			add(fmt.Sprintf("failed: %d of %d runs of %s on %s, as with seed %d: %s",
				result.FailedRuns, len(result.Runs), result.Method, result.Problem, result.Runs[i].Seed, result.Runs[i].Error))
		}
		if result.Figures != nil && result.InfeasibleRuns > 0 {
			add("infeasible: runs that recommended nothing within the limits; they count as no better than the start, or the worst of 200 random points")
		}
	}
	if r.Interrupted {
		add("interrupted: only finished runs are counted")
	}
	return notes
}

// WriteCSV writes one row for each run, and one for each refusal.
func (r *Report) WriteCSV(w io.Writer) error {
	exact := func(x float64) string { return engine.Text(x) }
	rows := [][]string{{
		"problem", "method", "budget", "status", "reason", "seed", "chosen", "feasible", "regret", "gap_closed", "evaluations", "true_violations", "seconds",
		"value", "covered", "delivered", "alarmed",
	}}
	for _, result := range r.Results {
		add := func(cells ...string) {
			row := make([]string, len(rows[0]))
			copy(row, append([]string{result.Problem, result.Method, strconv.Itoa(result.Budget)}, cells...))
			rows = append(rows, row)
		}
		if result.Refused != "" {
			add("refused", result.Refused)
		}
		for _, run := range result.Runs {
			status := "ok"
			if run.Error != "" {
				status = "failed"
			}
			add(status, run.Error, fmt.Sprint(run.Seed), run.Chosen, fmt.Sprint(run.Feasible), exact(run.Regret), optional(run.GapClosed, "", exact),
				fmt.Sprint(run.Evaluations), fmt.Sprint(run.TrueViolations), exact(run.Seconds),
				optional(run.Value, "", exact), optional(run.Covered, "", strconv.FormatBool), optional(run.Delivered, "", exact), fmt.Sprint(run.Alarmed))
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}
