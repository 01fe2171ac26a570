package sessions

import (
	"errors"
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// SelectKnobs has the run move only the named knobs. The others stay where they are, or where they were frozen.
type SelectKnobs struct{ Names []string }

func (cmd SelectKnobs) obey(c *core) error {
	entry, err := cmd.entry(c.record)
	if err == nil {
		err = commitRanges(c, entry)
	}
	if r := c.record; err != nil || r.Method != methods.Auto || r.Last != nil {
		return err
	}
	// Before the first move, auto chooses again for these knobs.
	plan, err := c.method.choose.plan(methods.Auto, c.record.Task, c.record.Settings)
	if err != nil || plan.Choice == c.method.choice {
		return nil // the method that has just been rebuilt will do
	}
	c.method.choice = plan.Choice
	c.out.logf(Info, "for these knobs, %s", plan.Choice)
	if plan.Spec.Name == c.record.Chosen {
		return nil
	}
	return SetMethod{methods.Auto}.obey(c)
}

func (cmd SelectKnobs) entry(r *record.Record) (journal.Entry, error) {
	entry, space, here := journal.Entry{Kind: journal.Select, X: map[string]any{}}, r.Task.Space, r.Here()
	for _, name := range cmd.Names {
		if _, err := r.Knob(name); err != nil {
			return entry, err
		}
	}
	for i := range space {
		leaders := r.Definition.Leaders(i)
		led := slices.ContainsFunc(leaders, func(m int) bool { return slices.Contains(cmd.Names, space[m].Name) })
		switch v, open := &space[i], r.Ranges.Of(space, i); {
		case led:
		case leaders != nil && slices.Contains(cmd.Names, v.Name):
			return entry, errFollows(r, i)
		case slices.Contains(cmd.Names, v.Name):
		case open.Frozen:
			entry.X[v.Name] = v.Value(open.At)
		case here == nil:
			return entry, errors.New("the other knobs are to stay where they are, and that is not known: give each a `start`, or use --start NAME=VALUE")
		default:
			entry.X[v.Name] = v.Value(here[i])
		}
	}
	return entry, nil
}

func (cmd SelectKnobs) risk(s *Snapshot) string {
	var released []string
	for i, v := range s.Problem.Space {
		if s.Ranges.Of(s.Problem.Space, i).Frozen && slices.Contains(cmd.Names, v.Name) {
			released = append(released, v.Name)
		}
	}
	if released == nil || !s.Safe() || s.Evaluations == 0 {
		return ""
	}
	return fmt.Sprintf("This lets the search move %s.", listSome(released))
}

// followLeftOut leaves the knobs that were not selected where someone else has put them. The run would otherwise move
// them back.
func followLeftOut(c *core) {
	r := c.record
	entry, moved := journal.Entry{Kind: journal.Select, X: map[string]any{}}, false
	for i, open := range r.Ranges {
		if open.LeftOut && open.At != r.Present()[i] {
			open.At, moved = r.Present()[i], true
		}
		if v := &r.Task.Space[i]; open.Frozen {
			entry.X[v.Name] = v.Value(open.At)
		}
	}
	if moved {
		c.write(entry)
		c.method.best = nil
		c.rebuild()
	}
}
