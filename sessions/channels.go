package sessions

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/evaluators"
	"github.com/vernier/vernier/sessions/journal"
)

// A machine with channels can be asked where it stands. This file holds what follows from that.

// sighting is where the knobs were read to stand. It holds until a move follows the one named.
type sighting struct {
	x     engine.Point
	after *move
}

// standing is where the knobs were read to be, or nil if a setting has been sent since.
func (c *record) standing() engine.Point {
	switch {
	case c.sighted.x != nil && c.sighted.after == c.last:
		return c.sighted.x
	case c.last == nil && c.def.Evaluator.Channels != nil:
		return c.def.Problem.Start
	}
	return nil
}

func (c *record) applyPosition(e journal.Entry) error {
	x, err := c.point(e.X)
	if err == nil {
		c.sighted = sighting{x, c.last}
		delete(c.pending, e.ID)
	}
	return err
}

// measured reports whether a measurement was taken at a point of the unit cube.
func (s *situation) measured(u []float64) bool {
	return slices.ContainsFunc(s.visits, func(v visit) bool { return engine.SamePoint(v.u, u) })
}

// survey reads the machine, if the run is to use channels, and returns the problem as it starts there.
func (c Config) survey() (*objectives.Definition, error) {
	if c.Definition.Evaluator.Channels == nil || c.Evaluator != nil {
		return c.Definition, nil
	}
	return evaluators.Survey(cmp.Or(c.Context, context.Background()), c.Definition)
}

// hasRelativeRange reports whether a range still waits for the machine's present settings.
func hasRelativeRange(def *objectives.Definition) bool {
	return slices.ContainsFunc(def.Problem.Space, func(v engine.Variable) bool { return def.Knobs[v.Name].Relative != nil })
}

// whereabouts is where a resumed run finds the knobs. Moved describes those that are out of tolerance.
type whereabouts struct {
	x     engine.Point
	moved []string
}

// locate reads the machine of a recorded run again.
func (c *record) locate(ctx context.Context) (whereabouts, error) {
	found := whereabouts{x: slices.Clone(c.present())}
	if found.x == nil || hasRelativeRange(c.def) {
		return found, errors.New("the journal lacks the settings at which the run began: start a new run")
	}
	now, err := Config{Definition: c.def, Context: ctx}.survey()
	if err != nil {
		return found, err
	}
	for i, x := range now.Problem.Start {
		switch v, last := &c.def.Problem.Space[i], found.x[i]; {
		case math.Abs(x-last) > c.def.Tolerance(v, last):
			found.x[i], found.moved = x, append(found.moved, fmt.Sprintf("%s is at %s, not %s", v.Name, v.Text(x), v.Text(last)))
		case v.MaxStep > 0 && c.remaining() > 0:
			found.x[i] = x // even a small change counts against max_step
		}
	}
	return found, nil
}

// goOnFrom goes on from where the knobs were found. Someone who moved them may have had a reason, so
// an operator is asked first.
func (r *Run) goOnFrom(found whereabouts) {
	if found.x == nil {
		return
	}
	why := ""
	if found.moved != nil {
		why = "the knobs are not where the run left them: " + strings.Join(found.moved, "; ")
	}
	if standing := r.standing(); !slices.Equal(found.x, r.present()) || standing != nil && !slices.Equal(found.x, standing) {
		r.write(journal.Entry{Kind: journal.Position, X: r.task.Space.Values(found.x), Why: why})
	}
	if why == "" {
		return
	}
	r.returnToKnownGround("the knobs were moved from outside the run")
	if r.attended {
		r.pause(Warning, why+". Continue to go on from there")
	} else {
		r.logf(Warning, "%s. The run goes on from there", why)
	}
}

// returnToKnownGround has a safe run go back to its best point before it searches again.
func (r *Run) returnToKnownGround(alarm string) {
	if r.task.Safe && len(r.visits) > 0 && r.remaining() > 0 {
		r.retreat(alarm)
	}
}

// receiveUpset records a move that did not go as sent, and halts the run. A refused setting counts
// as a failed measurement, so that the search steers away from it; a move never made does not.
func (r *Run) receiveUpset(result objectives.Result) {
	upset := result.Upset
	entry := journal.Entry{Kind: journal.Position, X: r.task.Space.Values(upset.Standing), Why: upset.Reason}
	if result.Failure == "" {
		entry.ID, r.sent = r.last.id, nil
	}
	if !r.write(entry) {
		r.logf(Warning, "this could not be recorded: %s", upset.Reason)
		return
	}
	errand := r.errand
	if result.Failure != "" {
		r.errand = "" // it has not arrived
		r.receive(objectives.Result{Failure: result.Failure})
	}
	r.withdraw()
	r.errand = cmp.Or(r.errand, errand)
	if upset.Reason != "" {
		r.returnToKnownGround("the knobs were not where they had been sent")
		r.halt(errors.New(upset.Reason))
	}
}
