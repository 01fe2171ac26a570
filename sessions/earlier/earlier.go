// Package earlier restates what earlier runs measured and learnt, for a new run to start from.
package earlier

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/transfer"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/record"
)

const (
	// A run starts from mostEarlierRuns: the newest, and the longest of the others. Each adds a shift of every knob to fit.
	mostEarlierRuns = 4
	// Of each it keeps the newest mostEarlierRows, as many as a model holds, and fewer if they would come to more than
	// mostEarlierNumbers, since the journal has them on one line. Fewer than fewestEarlierRows show no shape.
	fewestEarlierRows, mostEarlierRows, mostEarlierNumbers = 5, 600, 200_000
)

// Take gives a problem the measurements of earlier runs, and of those that they began from.
func Take(ctx context.Context, def *objectives.Definition, records ...*record.Record) error {
	records = slices.SortedStableFunc(slices.Values(records), func(a, b *record.Record) int { return a.Header.Time.Compare(b.Header.Time) })
	var runs []objectives.EarlierRun
	for _, r := range records {
		taken, err := takeRuns(ctx, def, r)
		if err != nil {
			return err
		}
		runs = append(runs, taken...)
	}
	slices.SortStableFunc(runs, func(a, b objectives.EarlierRun) int { return a.Began.Compare(b.Began) })
	runs = slices.CompactFunc(runs, func(a, b objectives.EarlierRun) bool { return a.Began.Equal(b.Began) })
	if older := len(runs) - mostEarlierRuns + 1; older > 1 {
		longest := slices.MaxFunc(runs[:older], func(a, b objectives.EarlierRun) int { return len(a.Rows) - len(b.Rows) })
		def.Notices = append(def.Notices, fmt.Sprintf("of %d earlier runs, only the newest %d and the longest of the others are used", len(runs), mostEarlierRuns-1))
		runs = append([]objectives.EarlierRun{longest}, runs[older:]...)
	}
	var sources []string
	count := 0
	for _, run := range runs {
		sources, count = append(sources, run.Source), count+len(run.Rows)
	}
	def.Earlier, def.Remarks = runs, append(def.Remarks, fmt.Sprintf("the run starts from %d measurements of %s", count, strings.Join(sources, ", ")))
	// A run that found no coupling still has its readings to give.
	def.Coupling, _ = sharedCoupling(ctx, &def.Problem, records[len(records)-1])
	return ctx.Err()
}

// Suits reports whether a run tuned the same objective and knobs as a problem, for long enough to start from.
func Suits(def *objectives.Definition, r *record.Record) bool {
	same := r.Problem.Objective.Name == def.Problem.Objective.Name && slices.Equal(r.Task.Space.Names(), def.Problem.Space.Names())
	return same && r.Scan == nil && r.Evaluations-r.Failed >= fewestEarlierRows+len(r.Task.Space)
}

// takeRuns restates a record's own run for a problem, and the earlier ones that it did not set aside.
func takeRuns(ctx context.Context, def *objectives.Definition, r *record.Record) (runs []objectives.EarlierRun, err error) {
	old := r.Task.Space
	if err := compareKnobs(def, r); err != nil {
		return nil, err
	}
	own := objectives.EarlierRun{Source: filepath.Base(r.Path), Began: r.Header.Time}
	if r.Best != nil {
		own.Best = old.Values(r.Best.X)
	}
	for _, m := range r.Measurements {
		if m.Failure == "" && !m.Excluded && m.Suspect == "" {
			own.Rows = append(own.Rows, objectives.EarlierRow{X: old.Values(m.X), Readings: m.Readings})
		}
	}
	all := []objectives.EarlierRun{own}
	if !slices.ContainsFunc(r.Warnings, transfer.Dropped) {
		all = append(all, r.Header.Earlier...)
	}
	settings := map[string]bool{}
	for _, run := range all {
		if run.Rows, err = restate(ctx, def, r, run.Rows); err != nil {
			return nil, err
		}
		if len(run.Rows) >= fewestEarlierRows {
			runs = append(runs, run)
			for _, row := range run.Rows {
				settings[fmt.Sprint(row.X)] = true
			}
		}
	}
	if len(settings) < fewestEarlierRows {
		return nil, fmt.Errorf("%s has fewer than %d measurements of %s at different settings that this problem knows: name a longer run of the same machine, or leave out --from",
			r.Path, fewestEarlierRows, strings.Join(def.Problem.ObjectiveNames(), " or "))
	}
	return runs, nil
}

// compareKnobs refuses a run whose settings would be misread, and tells of the knobs that have come or gone.
func compareKnobs(def *objectives.Definition, r *record.Record) error {
	var added []string
	for _, v := range def.Problem.Space {
		switch i, err := r.Knob(v.Name); {
		case err != nil:
			added = append(added, v.Name)
		case v.Unit != "" && r.Task.Space[i].Unit != "" && v.Unit != r.Task.Space[i].Unit:
			return fmt.Errorf("%s has %s in %s, and this problem in %s: nothing is converted, so use the same unit, or leave out --from", r.Path, v.Name, r.Task.Space[i].Unit, v.Unit)
		}
	}
	if len(added) == len(def.Problem.Space) {
		return fmt.Errorf("%s shares no knob with this problem: give them the same names, or leave out --from", r.Path)
	}
	if added != nil {
		def.Notices = append(def.Notices, fmt.Sprintf("%s did not tune %s, so that is learnt afresh", filepath.Base(r.Path), strings.Join(added, ", ")))
	}
	if held := heldKnobs(def, r); len(held) > 0 {
		def.Notices = append(def.Notices, fmt.Sprintf("%s also moved %s: its readings are corrected, by a model, to where that now stands",
			filepath.Base(r.Path), strings.Join(slices.Sorted(maps.Keys(held)), ", ")))
	}
	return nil
}

// heldKnobs gives the setting of each knob that a run tuned and the problem does not. It is the problem's own, if it
// has one, and otherwise where that run left the knob.
func heldKnobs(def *objectives.Definition, r *record.Record) map[string]any {
	held, left := map[string]any{}, r.Present()
	if r.Best != nil {
		left = r.Best.X
	}
	for i, v := range r.Task.Space {
		j := slices.Index(def.Problem.Space.Names(), v.Name)
		switch constant, given := def.Constants[v.Name]; {
		case v.Count() == 1 || j >= 0 && def.Problem.Space[j].Count() != 1:
		case j >= 0:
			held[v.Name] = def.Problem.Space[j].Value(def.Problem.Space[j].Low)
		case given:
			held[v.Name] = constant
		case left != nil:
			held[v.Name] = v.Value(left[i])
		}
	}
	return held
}

// restate gives the newest of a record's rows the problem's knobs, the readings that it models, and its formulas.
func restate(ctx context.Context, def *objectives.Definition, r *record.Record, rows []objectives.EarlierRow) (kept []objectives.EarlierRow, err error) {
	p := &def.Problem
	names := slices.Concat(p.ObjectiveNames(), p.Context)
	for _, limit := range p.Limits() {
		names = append(names, limit.Name, engine.Extreme(limit.Name, limit.Upper))
	}
	names = slices.Compact(slices.Sorted(slices.Values(append(p.Derived.Parts(names...), names...))))
	rows = rows[max(len(rows)-min(mostEarlierRows, mostEarlierNumbers/(len(names)+len(p.Space))), 0):]
	if held := heldKnobs(def, r); len(held) > 0 {
		if rows, err = hold(ctx, r.Problem, rows, held, names); err != nil {
			return nil, err
		}
	}
	for _, row := range rows {
		x := record.ParseEarlier(p, row.X)
		if x == nil {
			continue
		}
		readings := maps.Clone(row.Readings)
		maps.DeleteFunc(readings, func(name string, _ float64) bool { return p.Derived.Find(name) != nil })
		p.Derived.Calculate(x, readings) // a formula that cannot be worked out is left out
		maps.DeleteFunc(readings, func(name string, y float64) bool {
			_, wanted := slices.BinarySearch(names, name)
			return !wanted || !engine.Finite(y)
		})
		if slices.ContainsFunc(p.ObjectiveNames(), func(name string) bool { _, read := readings[name]; return read }) {
			kept = append(kept, objectives.EarlierRow{X: p.Space.Values(x), Readings: readings})
		}
	}
	return kept, nil
}

// hold returns the rows as they would have read with some knobs held. It keeps those of the named readings that every row has.
func hold(ctx context.Context, old *engine.Problem, rows []objectives.EarlierRow, held map[string]any, names []string) ([]objectives.EarlierRow, error) {
	var (
		results []engine.Observation
		to      [][]float64
		moved   []objectives.EarlierRow
		parts   []engine.Part
	)
	for _, row := range rows {
		settings := maps.Clone(row.X)
		maps.Copy(settings, held)
		if from, at := record.ParseEarlier(old, row.X), record.ParseEarlier(old, settings); from != nil && at != nil {
			results, to = append(results, engine.Observation{X: old.Space.Encode(from), Readings: row.Readings}), append(to, old.Space.Encode(at))
			moved = append(moved, objectives.EarlierRow{X: settings, Readings: map[string]float64{}})
		}
	}
	for _, name := range names {
		if !slices.ContainsFunc(results, func(o engine.Observation) bool { return math.IsNaN(o.Reading(name)) }) {
			parts = append(parts, engine.Part{Name: name, Noise: math.NaN()})
		}
	}
	if results == nil || parts == nil {
		return nil, nil
	}
	readings, err := model.Transport(ctx, old.Space, results, to, parts)
	for j := range readings {
		for k, part := range parts {
			moved[j].Readings[part.Name] = readings[j][k]
		}
	}
	return moved, cmp.Or(err, ctx.Err())
}
