package evaluators

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// lastLook is how long a stopped run may take to find out where a broken move left the knobs.
const lastLook = 2 * time.Second

// machine is the channels evaluator. It takes one measurement at a time.
type machine struct {
	channels
	// at is the allowed setting from which the guard counts the next move.
	at engine.Point
}

// NewChannels builds the evaluator of a machine whose knobs stand at the given settings.
func NewChannels(def *objectives.Definition, at engine.Point, log func(line string)) objectives.Evaluator {
	return &machine{channels{def, &logger{sink: log}}, slices.Clone(at)}
}

func (m *machine) Close() error { return nil }

func (m *machine) Measure(ctx context.Context, _ int, x engine.Point) objectives.Result {
	if standing, faults := m.checkPosition(ctx); ctx.Err() != nil {
		return m.upset("", "", m.at)
	} else if faults != nil {
		return m.upset("", "nothing was set, because "+strings.Join(faults, "; "), standing)
	}
	said := make([]string, len(x))
	for i := range x {
		if v := &m.def.Problem.Space[i]; x[i] != m.at[i] {
			var err error
			if said[i], err = m.call(ctx, m.def.Evaluator.Channels.Set, v.Name, v.Value(x[i])); err != nil {
				return m.breakOff(ctx, x, i, fmt.Sprintf("cannot set %s to %s: %v", v.Name, v.Text(x[i]), err))
			}
		}
	}
	m.settle(ctx)
	back, errs := m.readBack(ctx)
	if ctx.Err() != nil {
		m.at = slices.Clone(x)
		return failure(errStopped)
	}
	if faults := m.verify(x, back, errs, said); faults != nil {
		cause := strings.Join(faults, "; ")
		standing, account := m.account(x, len(x), back, errs)
		return m.upset(cause, cause+". "+account, standing)
	}
	m.at = slices.Clone(x)
	mean := objectives.NewAverage(m.def, x)
	for !mean.Done() {
		reading := m.readOutputs(ctx)
		reading.Reached = back
		mean.Add(reading)
	}
	return mean.Result()
}

// checkPosition makes sure that the knobs are where the guard took them to be. Anyone may have
// moved them since the last measurement, and a move from elsewhere could break max_step.
func (m *machine) checkPosition(ctx context.Context) (standing engine.Point, faults []string) {
	standing = slices.Clone(m.at)
	for i, at := range m.at {
		v := &m.def.Problem.Space[i]
		x, back, err := m.readKnob(ctx, v)
		switch {
		case err != nil:
		case !m.agrees(v, v.Round(x), x):
			standing[i], err = back, misplaced(v, x)
		case !m.agrees(v, x, back) && !(m.agrees(v, at, x) && m.agrees(v, at, back)):
			standing[i], err = back, m.disagreement(v, x, back)
		case !m.agrees(v, at, x):
			standing[i], err = x, fmt.Errorf("%s has moved from %s to %s since it was last read", v.Name, v.Text(at), v.Text(x))
		}
		if err != nil {
			faults = append(faults, strings.ReplaceAll(err.Error(), "\n", "; "))
		}
	}
	return standing, faults
}

func (m *machine) settle(ctx context.Context) {
	select {
	case <-time.After(m.def.Evaluator.Channels.Settle):
	case <-ctx.Done():
	}
}

func (m *machine) readBack(ctx context.Context) (engine.Point, []error) {
	back, errs := make(engine.Point, len(m.at)), make([]error, len(m.at))
	for i := range back {
		v := &m.def.Problem.Space[i]
		back[i], errs[i] = m.setting(ctx, v, m.def.Readback(v.Name))
	}
	return back, errs
}

// verify lists the knobs that are not known to be at x. It quotes what set said, since some
// programs print a refusal and exit with 0.
func (m *machine) verify(x, back engine.Point, errs []error, said []string) (faults []string) {
	for i := range x {
		if v := &m.def.Problem.Space[i]; errs[i] != nil {
			faults = append(faults, errs[i].Error())
		} else if !m.agrees(v, x[i], back[i]) {
			fault := m.disagreement(v, x[i], back[i]).Error()
			if said[i] != "" {
				fault += fmt.Sprintf(", after set printed %q", clip(said[i], maxReason))
			}
			faults = append(faults, fault)
		}
	}
	return faults
}

// breakOff ends a move whose set failed at the given knob. Nothing is set back: that would be one
// more move of a machine that has just refused one.
func (m *machine) breakOff(ctx context.Context, x engine.Point, failed int, cause string) objectives.Result {
	look, cancel := context.WithCancel(context.Background())
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(lastLook, cancel) })()
	failure := cause
	if ctx.Err() != nil {
		failure, cause = "", "the run was stopped in the middle of a move"
	}
	m.settle(ctx)
	back, errs := m.readBack(look)
	standing, account := m.account(x, failed, back, errs)
	return m.upset(failure, cause+". "+account, standing)
}

// account works out where a move to x left the knobs, if those before the index done were set, and
// tells it in words. A knob that cannot be read is taken to be where it was last set.
func (m *machine) account(x engine.Point, done int, back engine.Point, errs []error) (engine.Point, string) {
	standing := slices.Concat(x[:done], m.at[done:])
	var moved, stayed, unknown []string
	for i, from := range m.at {
		v := &m.def.Problem.Space[i]
		if errs[i] != nil {
			unknown = append(unknown, fmt.Sprintf("%s (last set to %s)", v.Name, v.Text(standing[i])))
			continue
		}
		candidates := []float64{standing[i], from, x[i]}
		if k := slices.IndexFunc(candidates, func(setting float64) bool { return m.agrees(v, setting, back[i]) }); k >= 0 {
			standing[i] = candidates[k]
		} else {
			standing[i] = back[i]
		}
		if standing[i] == from {
			stayed = append(stayed, fmt.Sprintf("%s (at %s)", v.Name, v.Text(from)))
		} else {
			moved = append(moved, fmt.Sprintf("%s (%s to %s)", v.Name, v.Text(from), v.Text(standing[i])))
		}
	}
	text := fmt.Sprintf("Moved: %s. Not moved: %s", cmp.Or(strings.Join(moved, ", "), "none"), cmp.Or(strings.Join(stayed, ", "), "none"))
	if unknown != nil {
		text += ". Could not be read: " + strings.Join(unknown, ", ")
	}
	return standing, text
}

func (m *machine) upset(failure, reason string, standing engine.Point) objectives.Result {
	upset := &objectives.Upset{Standing: slices.Clone(standing), Reason: reason}
	for i, x := range standing {
		m.at[i] = m.def.Problem.Space[i].Round(x)
	}
	return objectives.Result{Failure: failure, Upset: upset}
}
