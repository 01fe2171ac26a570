// Package health decides whether raw readings can be believed. It stands before formulas, and before every
// method that models readings.
//
// A few detectors compare each reading with its own history. An alarm opens an incident, which holds results
// back and measures again until it can tell a glitch, a poor setting, an outage and a changed machine apart.
// docs/methods/faults.md has the rules.
//
// Verdicts follow from the results alone, each with the belief that went before it. So they cost no fit,
// and a resumed run reaches the same ones.
package health

import (
	"cmp"
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Check is a method that tells another only what it has reason to believe, and asks for the measurements
// that settle a doubt.
type Check struct {
	judge
	// refusedAt is the count at which a repeat outside an incident was last refused.
	refusedAt int
	// repeatUnderWay is true from when a parallel run is given such a repeat until any comes back.
	repeatUnderWay bool
}

// New checks the readings of the method that build returns. Build is called again when the method must
// unlearn something.
func New(task engine.Task, settings engine.Settings, build func(engine.Task) (engine.Method, error)) (*Check, error) {
	sensors := newSensors(&task, settings.Number("noise", task.Noise))
	c := &Check{judge: judge{task: task, believed: believed{build: build, history: &history{sensors: sensors}}}}
	return c, c.believed.begin(task, nil)
}

// Unwrap returns the method, which Tell may replace.
func (c *Check) Unwrap() engine.Method { return c.believed.method }

// Tell implements engine.Method.
func (c *Check) Tell(o engine.Observation) {
	c.repeatUnderWay = c.repeatUnderWay && c.believed.history.repeats.Visits(o.Sent()) == 0
	c.take(o)
}

// Ask implements engine.Method.
func (c *Check) Ask(ctx context.Context) (engine.Proposal, error) {
	if err := ctx.Err(); err != nil {
		return engine.Proposal{}, err
	}
	r, why, err := c.wanted(ctx)
	if r == nil && err == nil {
		return c.believed.method.Ask(ctx)
	}
	if err != nil {
		return engine.Proposal{}, err
	}
	return engine.Proposal{X: c.task.Snap(slices.Clone(r.Sent())), Why: why}, nil
}

// wanted returns the result whose setting the check must measure before the method goes on, or nil.
func (c *Check) wanted(ctx context.Context) (r *result, why string, err error) {
	h := c.believed.history
	if in := c.incident; in != nil {
		if c.task.Parallel > 1 && in.asked && !in.holding() && !c.task.Safe {
			return nil, "", nil // the other workers search on
		}
		in.asked = true
		return in.target(), states[in.state].why, nil
	}
	if len(h.recent) == 0 || c.refusedAt == c.count {
		return nil, "", nil
	}
	best := slices.MinFunc(h.recent, func(a, b *result) int { return cmp.Compare(a.Y, b.Y) })
	if h.repeats.MayHaveFallen(best.Observation) && best.Feasible() && c.repeatable(best) && !c.repeatUnderWay {
		c.repeatUnderWay = c.task.Parallel > 1
		return best, "measure the best point again, to see if the noise has fallen too", nil
	}
	if c.task.Parallel > 1 {
		return nil, "", nil
	}
	// Equal readings of 0 at the start prove nothing about the noise.
	if h.repeats.OnlyZeros() && c.refusedAt == 0 && c.last.Y != 0 && c.last.Feasible() && c.repeatable(c.last) {
		return c.last, "measure the first signal again, to see if readings repeat", nil
	}
	r, err = c.drift.revisit(ctx, h, c.believed.method)
	return r, "measure an earlier setting again, to see if the machine drifts", err
}

// Reject implements engine.Method.
func (c *Check) Reject(x []float64) {
	in := c.incident
	if in != nil && (c.task.Parallel <= 1 || engine.SamePoint(x, c.task.Snap(slices.Clone(in.target().Sent())))) {
		if !in.redirect() {
			c.giveUp()
		}
		return
	}
	if in == nil && c.believed.history.repeats.Visits(x) > 0 {
		c.refusedAt = c.count
	}
	c.believed.method.Reject(x)
}

// Best implements engine.Method.
func (c *Check) Best(ctx context.Context) (*engine.Estimate, error) {
	return c.believed.method.Best(ctx)
}

// Holding implements engine.HealthCheck.
func (c *Check) Holding() bool { return c.holding() }

// Rechecking implements engine.HealthCheck.
func (c *Check) Rechecking() bool { return c.incident != nil }

// Suspects implements engine.HealthCheck.
func (c *Check) Suspects() map[int]string { return c.findings.suspects(c.incident) }

// Warnings implements engine.Adviser. The reason for holding still comes first.
func (c *Check) Warnings() (warnings []string) {
	if c.Holding() {
		warnings = append(warnings, describeHold(c.incident))
	}
	warnings = slices.Concat(warnings, c.findings.warnings(c.task.Past.Settled), c.drift.warnings())
	if adviser, ok := engine.As[engine.Adviser](c.believed.method); ok {
		warnings = append(warnings, adviser.Warnings()...)
	}
	return warnings
}

// ValidSince implements engine.Ageing.
func (c *Check) ValidSince() int {
	if ageing, ok := engine.As[engine.Ageing](c.believed.method); ok {
		return max(c.since, ageing.ValidSince())
	}
	return c.since
}
