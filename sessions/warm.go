package sessions

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
)

// WarmStart returns the problem as a run with its imported rows begins it. A safe run without a
// start takes one from them, if one will do. Applying it twice changes nothing more.
func WarmStart(def *objectives.Definition) *objectives.Definition {
	if len(def.Imported) == 0 || def.Evaluator.Abilities().ReadsSettings {
		return def // a machine with channels starts where it stands
	}
	warm := *def
	p := &warm.Problem
	warm.Notices = slices.Clone(def.Notices)
	if p.Safe && len(p.Limits()) > 0 && p.Start == nil {
		row := safestGoodRow(p, def.Imported)
		if row == nil {
			return def
		}
		p.Start = row.X
		warm.Notices = slices.DeleteFunc(warm.Notices, func(notice string) bool { return strings.HasPrefix(notice, objectives.NoStart) })
		warm.Notices = append(warm.Notices, fmt.Sprintf("the run starts from %s, the best row with room to its limits, and measures it first: %s",
			row.Source, p.Space.Describe(row.X)))
	}
	if slices.ContainsFunc(p.Space, func(v engine.Variable) bool { return v.MaxStep > 0 }) {
		notice := "imported rows do not say where the machine stands now: the start is sent in one move, and max_step counts from there. Bring the machine to the start first"
		if p.Start == nil {
			notice = "imported rows do not say where the machine stands now: the first setting is sent in one move, and max_step counts from there. Give its present settings as `start` to limit that move too"
		}
		if !slices.Contains(warm.Notices, notice) {
			warm.Notices = append(warm.Notices, notice)
		}
	}
	return &warm
}

// safestGoodRow returns the best row among those with at least half as much room to their limits as
// the roomiest has, or nil. The best of all tends to lie on a limit, where no safe step is left.
func safestGoodRow(p *engine.Problem, rows []objectives.Row) *objectives.Row {
	candidates := soundRows(p, rows)
	if len(candidates) == 0 {
		return nil
	}
	// Room is a share of the most that any row has to the same limit, which makes limits comparable.
	most := make([]float64, len(candidates[0].G))
	for _, c := range candidates {
		for k, g := range c.G {
			most[k] = max(most[k], -g)
		}
	}
	room := func(c *candidate) float64 {
		least := 1.0
		for k, g := range c.G {
			least = min(least, -g/most[k])
		}
		return least
	}
	roomiest := 0.0
	for i := range candidates {
		roomiest = max(roomiest, room(&candidates[i]))
	}
	best := &candidates[0]
	for i := range candidates {
		if c := &candidates[i]; room(c) >= roomiest/2 && (room(best) < roomiest/2 || c.Y < best.Y) {
			best = c
		}
	}
	return best.row
}

type candidate struct {
	engine.Observation
	row *objectives.Row
}

// soundRows lists the rows that may be sent and that stayed short of every limit, unless another row
// failed or crossed a limit at the same settings.
func soundRows(p *engine.Problem, rows []objectives.Row) (sound []candidate) {
	task, unsound := p.Task(0, 0), map[uint64]bool{}
	for i := range rows {
		row := &rows[i]
		o := task.Observe(row.X, row.Readings, row.Failure != "")
		if o.Failed() || record.Crossed(o.G) {
			unsound[record.Key(row.X)] = true
		} else if o.Feasible() && slices.Max(o.G) < 0 && guard.CheckMove(p.Space, nil, row.X) == nil && p.Rules.Hold(p.Space, row.X) {
			sound = append(sound, candidate{o, row})
		}
	}
	return slices.DeleteFunc(sound, func(c candidate) bool { return unsound[record.Key(c.row.X)] })
}
