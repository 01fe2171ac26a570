package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/plot"
)

func compareCommand() *cobra.Command {
	var ascii bool
	cmd := &cobra.Command{
		Use:     "compare JOURNAL JOURNAL...",
		Short:   "Show runs side by side: their curves, their best settings and what differed",
		Example: "  vernier compare monday.jsonl last",
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) < 2 {
				return errors.New("compare needs two journals or more: `vernier runs` lists them")
			}
			return compare(cmd.Context(), args, ascii)
		},
	}
	cmd.Flags().BoolVar(&ascii, "ascii", false, "draw with ASCII characters only")
	return cmd
}

// compared is one run of a comparison.
type compared struct {
	*record.Record
	summary sessions.Summary
}

// comparison has a column for each run.
type comparison []compared

// absent stands for what a run does not have.
const absent = "-"

func compare(ctx context.Context, journals []string, ascii bool) error {
	var runs comparison
	for _, path := range journals {
		r, err := loadRecord(path)
		if err != nil {
			return err
		}
		runs = append(runs, compared{r, summarise(ctx, r)})
	}
	printChart(ascii, runs.curves)
	var p page
	runs.outcomes(&p)
	p.row()
	runs.bestSettings(&p)
	p.row()
	runs.differences(&p)
	return p.print()
}

func (runs comparison) heading(p *page, title string) {
	cells := []string{title}
	for i := range runs {
		cells = append(cells, string(plot.Letter(i)))
	}
	p.row(cells...)
}

func (runs comparison) row(p *page, name string, cell func(compared) string) {
	cells := []string{"  " + name}
	for _, run := range runs {
		cells = append(cells, cmp.Or(cell(run), absent))
	}
	p.row(cells...)
}

// curves draws a chart for each objective, since different ones share no axis.
func (runs comparison) curves(width int, theme *canvas.Theme) (charts string) {
	for _, objective := range runs.union(func(run compared) []string { return []string{run.Problem.Objective.Name} }) {
		var extent plot.Extent
		curves, last := make([]plot.Curve, len(runs)), 0.0
		for i, run := range runs {
			if run.Problem.Objective.Name == objective {
				curves[i] = run.curve()
				extent.Add(curves[i].Values...)
				last = max(last, float64(run.Evaluations))
			}
		}
		if !slices.ContainsFunc(curves, func(c plot.Curve) bool { return c.Steps != nil }) {
			continue
		}
		y := plot.Linear(extent)
		if extent.Low > 0 && extent.High > 1000*extent.Low {
			y = plot.Logarithmic(extent)
		}
		title := canvas.Line{canvas.Bold.Of(objective), canvas.Muted.Of("  best reading so far")}
		charts += plot.Curves(title, curves, last, y, width, theme).String() + "\n\n"
	}
	return charts
}

// curve counts only the run's own measurements as steps.
func (run compared) curve() plot.Curve {
	curve, imported := plot.Curve{Name: filepath.Base(run.Path)}, 0
	for _, m := range run.Measurements {
		if m.Imported {
			imported++
		} else if engine.Finite(m.BestReading) {
			curve.Steps, curve.Values = append(curve.Steps, float64(m.Index-imported)), append(curve.Values, m.BestReading)
		}
	}
	return curve
}

// union lists each name that any run has, in the order in which they first come.
func (runs comparison) union(namesOf func(compared) []string) (names []string) {
	seen := map[string]bool{}
	for _, run := range runs {
		for _, name := range namesOf(run) {
			if !seen[name] {
				names, seen[name] = append(names, name), true
			}
		}
	}
	return names
}

func (runs comparison) outcomes(p *page) {
	runs.heading(p, "Runs")
	runs.row(p, "started", func(run compared) string { return run.Header.Time.Local().Format(startedLayout) })
	runs.row(p, "method", func(run compared) string { return run.summary.Method })
	runs.row(p, "measurements", func(run compared) string { return fmt.Sprintf("%d of %d", run.Evaluations, run.summary.Budget) })
	runs.row(p, "failed", func(run compared) string { return fmt.Sprint(run.Failed) })
	runs.row(p, "past a limit", func(run compared) string { return fmt.Sprint(run.Violations) })
	for _, objective := range runs.union(func(run compared) []string { return run.Problem.ObjectiveNames() }) {
		runs.row(p, "best "+objective, func(run compared) string { return run.bestValue(objective) })
	}
}

func (run compared) bestValue(objective string) string {
	best, k := run.summary.Best, slices.Index(run.Problem.ObjectiveNames(), objective)
	if best == nil || k < 0 {
		return ""
	}
	value := engine.Belief{Mean: best.Objective, SD: best.SD}
	if k > 0 {
		value = best.Objectives[k]
	}
	if value.SD > 0 {
		return fmt.Sprintf("%s +/- %.2g", engine.Rounded(value.Mean, value.SD), value.SD)
	}
	return engine.Rounded(value.Mean, run.summary.Resolution)
}

func (runs comparison) bestSettings(p *page) {
	runs.heading(p, "Best settings")
	for _, knob := range runs.union(func(run compared) []string { return run.Problem.Space.Names() }) {
		runs.row(p, knob, func(run compared) string {
			space, best := run.Problem.Space, run.summary.Best
			switch i := slices.Index(space.Names(), knob); {
			case i < 0 || best == nil:
				return ""
			case !space.Active(i, best.X):
				return engine.Inactive
			default:
				return shortSetting(&space[i], best.X[i]) + " " + space[i].Unit
			}
		})
	}
}

// differences lists the keys of the problem files, as the runs began or were last amended, whose values are not all the same.
func (runs comparison) differences(p *page) {
	values := map[*record.Record]map[string]string{}
	for _, run := range runs {
		values[run.Record] = run.problemKeys()
	}
	keys := runs.union(func(run compared) []string { return slices.Sorted(maps.Keys(values[run.Record])) })
	keys = slices.DeleteFunc(keys, func(key string) bool {
		return !slices.ContainsFunc(runs, func(run compared) bool { return values[run.Record][key] != values[runs[0].Record][key] })
	})
	if len(keys) == 0 && slices.ContainsFunc(runs, func(run compared) bool { return run.Amendments > 0 }) {
		p.row("The runs now have the same problem.")
	} else if len(keys) == 0 {
		p.row("The runs began with the same problem and settings.")
	} else {
		runs.heading(p, "What differed")
	}
	for _, key := range keys {
		runs.row(p, key, func(run compared) string { return values[run.Record][key] })
	}
	for i, run := range runs {
		if run.Amendments > 0 {
			p.linef("%c was amended: all this is of its latest problem.", plot.Letter(i))
		}
		if changes := len(run.Logbook); changes > 0 {
			p.linef("%c has %d entries in its logbook, such as changes under way: `vernier report` lists them.", plot.Letter(i), changes)
		}
	}
}

// problemKeys flattens the problem to keys such as variables.quad1.start.
func (run compared) problemKeys() map[string]string {
	flat := map[string]string{}
	var flatten func(key string, value json.RawMessage)
	flatten = func(key string, value json.RawMessage) {
		var members map[string]json.RawMessage
		if json.Unmarshal(value, &members) != nil {
			flat[key[1:]] = string(value)
		}
		for name, member := range members {
			flatten(key+"."+name, member)
		}
	}
	// An older release may have written the same problem in other words.
	if problem, err := problemfile.Marshal(run.Definition); err == nil {
		flatten("", problem)
	}
	for key, value := range run.Header.Settings {
		flat["settings."+key] = value
	}
	return flat
}
