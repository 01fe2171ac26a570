package objectives

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
)

const (
	// A look a second is quick for a person, and no load on a control system.
	defaultRetry = time.Second
	// Most trips are cleared well within half an hour. After that someone is needed.
	defaultGiveUp = 30 * time.Minute
)

// RetryAfter is the time between two looks at a machine that is not ready.
func (s *EvaluatorSpec) RetryAfter() time.Duration { return cmp.Or(s.Retry, defaultRetry) }

// GiveUpAfter is how long a headless run waits for a machine that is not ready.
func (s *EvaluatorSpec) GiveUpAfter() time.Duration { return cmp.Or(s.GiveUp, defaultGiveUp) }

// NotReady says why a result is void, in the evaluator's own words if it gives any. It is empty if
// the machine was ready. A failure that lacks a reading of Ready stays a failure.
func (d *Definition) NotReady(r Result) string {
	if r.Wait != "" {
		return r.Wait
	}
	for _, c := range d.Ready {
		switch x, read := r.Readings[c.Name]; {
		case !read && d.hasParts(c.Name, r.Readings):
			return "the formula of " + c.Name + " gives no finite number"
		case !read && r.Failure == "":
			return "no reading of " + c.Name
		case read && x < c.Low:
			return fmt.Sprintf("%s read %s, and must be above %s", c.Name, engine.Rounded(x, (c.Low-x)/100), engine.Text(c.Low))
		case read && x > c.High:
			return fmt.Sprintf("%s read %s, and must be below %s", c.Name, engine.Rounded(x, (x-c.High)/100), engine.Text(c.High))
		}
	}
	return ""
}

// hasParts reports whether a reading is a derived one, and all that its formula needs was read.
func (d *Definition) hasParts(name string, readings map[string]float64) bool {
	derived := d.Problem.Derived.Find(name)
	return derived != nil && len(derived.Parts) > 0 && !slices.ContainsFunc(derived.Parts, func(part string) bool {
		_, read := readings[part]
		return !read
	})
}

// Unready names the first condition of Ready that a reading breaks, or is empty. Unlike NotReady it lets
// a missing reading pass, as earlier measurements often lack them.
func (d *Definition) Unready(readings map[string]float64) string {
	for _, c := range d.Ready {
		if x, read := readings[c.Name]; read && (x < c.Low || x > c.High) {
			return c.Name
		}
	}
	return ""
}

// Crossings returns what still counts of readings from a machine that was not ready: those past a limit
// other than the objective's own.
func Crossings(limits []engine.Limit, readings map[string]float64) map[string]float64 {
	crossed := map[string]float64{}
	for _, l := range limits {
		if x, read := readings[l.Name]; read && !l.OnObjective && l.Excess(x) > 0 {
			crossed[l.Name] = x
		}
	}
	return crossed
}
