package objectives

import (
	"cmp"
	"fmt"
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
