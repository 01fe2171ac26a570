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
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Check is a method that tells another only what it has reason to believe.
type Check struct {
	task     engine.Task
	believed believed
	// incident is nil while no result is held back.
	incident *incident
	findings findings
	drift    driftWatch
	// penalties holds the codes that a repeat has confirmed.
	penalties []float64
	// count is the number of this run's own results, last the newest, and line the newest line among them.
	count int
	last  *result
	line  *engine.Line
	// since is the Time of the first result after the machine's last lasting change.
	since int
	// refusedAt is the count at which a repeat outside an incident was last refused.
	refusedAt int
}

// New checks the readings of the method that build returns. Build is called again when the method must
// unlearn something.
func New(task engine.Task, settings engine.Settings, build func(engine.Task) (engine.Method, error)) (*Check, error) {
	c := &Check{task: task, believed: believed{build: build, history: &history{sensors: newSensors(&task, settings.Number("noise", task.Noise))}}}
	return c, c.believed.begin(task, nil)
}

// Unwrap returns the method, which Tell may replace.
func (c *Check) Unwrap() engine.Method { return c.believed.method }

// Tell implements engine.Method.
func (c *Check) Tell(o engine.Observation) {
	h := c.believed.history
	r := h.read(&o)
	if !o.Imported {
		if c.last != nil {
			r.previous = c.last.values
		}
		c.dropTrip(r)
		c.count, c.last, c.line = c.count+1, r, cmp.Or(o.Line, c.line)
	}
	switch {
	case r.Trusted && c.Holding():
		c.incident.newLevel = []*result{r}
		c.settle(change)
	case r.Trusted:
		c.believe(r)
	case c.incident == nil || r.Imported:
		c.examine(r)
	default:
		c.follow(r)
	}
	c.review()
}

// dropTrip leaves out the objective of a crossing after which the machine was not ready. The beam was
// being lost while it was read.
func (c *Check) dropTrip(next *result) {
	if last := c.last; c.task.Safe && last != nil && next.Time > last.Time+1 && crossed(last.Observation) && !last.Failed() && !last.Trusted {
		c.findings.leaveOut(last, interrupted)
		c.believed.retract(last)
	}
}

// review judges earlier results again, now that there is more to compare them with.
func (c *Check) review() {
	b := &c.believed
	for _, found := range b.failCodes() {
		c.findings.addOutlier(found.result, found.sensor)
	}
	if c.incident != nil {
		return
	}
	for _, found := range b.history.oddRepeats() {
		c.findings.addOutlier(found.result, found.sensor)
		b.retract(found.result)
	}
	if r := b.history.loneBest(); r != nil && c.repeatable(r) && c.count < c.task.Budget {
		b.retract(r)
		c.incident = newIncident(b.history, r)
	}
}

func (c *Check) believe(r *result) {
	if !r.told {
		c.drift.note(c.believed.history, r)
		c.believed.add(r)
	}
}

// fail tells the method of a result whose alarm is borne out as a failure of its setting.
func (c *Check) fail(r *result) {
	c.findings.addOutlier(r, r.alarm.sensor)
	c.believed.addFailure(r)
}

// repeatable is false where a repeat cannot be asked for, or must not be.
func (c *Check) repeatable(r *result) bool {
	return !r.Imported && !r.Failed() && c.task.Open(r.Observation) && (!c.task.Safe || r.Feasible())
}

// examine believes a result, or opens an incident about it.
func (c *Check) examine(r *result) {
	h := c.believed.history
	r.alarm = h.detect(r)
	switch a := r.alarm; {
	case a == nil:
	case a.kind == code && slices.Contains(c.penalties, a.level):
		c.fail(r)
	case r.Imported:
		c.tellAtOnce(r)
	case !c.repeatable(r):
		c.tellAtOnce(r)
		c.incident = newIncident(h, r)
	case c.count >= c.task.Budget && a.kind >= jump && !h.repeats.Noisy():
		// It cannot be repeated, and without known noise it is most likely a discovery.
	default:
		if c.incident = newIncident(h, r); c.incident != nil {
			return
		}
	}
	c.believe(r)
}

// tellAtOnce passes on a result that will not be repeated, so that no crossing or failure is held back. It
// loses an objective that is no reading, or too good to be true.
func (c *Check) tellAtOnce(r *result) {
	if a := r.alarm; !r.told && !r.Failed() && a != nil && (a.kind == code || a.flatters()) {
		c.fail(r)
	}
	c.believe(r)
}

// follow takes a result that came during an incident.
func (c *Check) follow(r *result) {
	in, wasHolding := c.incident, c.Holding()
	r.alarm = in.history.detect(r)
	switch {
	case wasHolding && c.task.Safe && crossed(r.Observation):
		c.believed.addFailure(r)
	case wasHolding:
	case in.history.newContext(r) && !(c.task.Safe && in.silent()):
		c.settle(sound) // no repeat can be compared with the old context
		c.examine(r)
		return
	case !c.repeatable(r):
		c.tellAtOnce(r)
	}
	if !in.awaits(r) {
		c.takeStray(r)
		return
	}
	verdict := in.take(r)
	if in.holding() && !wasHolding {
		in.held = slices.Concat(in.unnoticed(), in.held)
		c.believed.retract(in.held...)
	}
	c.settle(verdict)
}

// takeStray takes a result from elsewhere than asked: a step of a walk, the operator's point, or one that
// was already under way.
func (c *Check) takeStray(r *result) {
	in := c.incident
	if r.alarm == nil && !in.taints(r) {
		c.believe(r)
	} else {
		in.held = append(in.held, r)
	}
	if in.abandoned(r) {
		c.giveUp()
	}
}

// giveUp ends an incident that cannot be settled, unless a safe run would then go on blind.
func (c *Check) giveUp() {
	switch in := c.incident; {
	case c.task.Safe && in.holding():
	case in.holding():
		c.settle(outage)
	default:
		c.settle(sound)
	}
}

// settle ends the incident with a verdict, if that is one.
func (c *Check) settle(v verdict) {
	in := c.incident
	for _, r := range in.outliers {
		c.discard(in, r)
	}
	in.outliers = nil
	if v == undecided {
		return
	}
	c.incident = nil
	last := c.last
	if v == superseded || v == recovered {
		in.held = slices.DeleteFunc(in.held, func(r *result) bool { return r == last })
	}
	switch v {
	case sound, superseded:
		c.release(in)
	case outage, recovered:
		c.findings.addOutage(in)
		for _, r := range in.held {
			if !r.told && (c.task.Parallel > 1 || r == in.subject) {
				c.believed.method.Reject(r.Sent()) // or it would wait for that result
			}
		}
	case change:
		c.restart(in)
	}
	if v == superseded && !last.told {
		c.examine(last)
	}
	if v == recovered {
		c.resume(last)
	}
}

// resume takes the reading that ended an outage. Another sensor may still be silent.
func (c *Check) resume(r *result) {
	if r.alarm != nil && r.alarm.silent() && !r.told {
		c.examine(r)
	} else {
		c.believe(r)
	}
}

// discard leaves out a result that a repeat has contradicted. A reading of a limit that was worse than the
// repeat's still counts.
func (c *Check) discard(in *incident, r *result) {
	repeat := c.last
	if s := in.sensor; s.monitor && in.kind != code && s.room(s.of(r)) < s.room(s.of(repeat)) && s.lossMonitor() {
		c.believe(r)
		return
	}
	c.findings.addOutlier(r, in.sensor)
	if crossed(r.Observation) && !r.told && !repeat.Failed() && repeat.alarm == nil {
		mended := *repeat.Observation
		mended.G, mended.Index, mended.Time = r.G, r.Index, r.Time
		c.believed.add(in.history.read(&mended))
	}
}

// release believes what an incident has held. A code counts as a failure, and so does a setting where a
// safe run's signal and monitors die together: their silence says nothing of the losses.
func (c *Check) release(in *incident) {
	if in.kind == code && in.repeated {
		c.penalties = append(c.penalties, in.level)
	}
	for _, r := range in.held {
		switch a := r.alarm; {
		case r.told:
		case a != nil && a.kind == code:
			c.fail(r)
		case a != nil && a.kind == dead && in.history.blinds(r, a):
			blind := *r.Observation
			blind.G = slices.Repeat([]float64{math.NaN()}, len(r.G))
			r.Observation = &blind
			c.fail(r)
		default:
			c.believe(r)
		}
	}
}

// restart follows a lasting change. A new search begins with repeats of one point, and of the old results
// it hears only a safe run's crossings.
func (c *Check) restart(in *incident) {
	first := *in.newLevel[0].Observation
	first.Line = c.line // so that the numbering goes on
	told := []*engine.Observation{&first}
	for _, r := range in.newLevel[1:] {
		told = append(told, r.Observation)
	}
	task := c.task
	task.Start, task.Budget = first.Sent(), max(task.Budget-c.count, 0)+len(told)
	for _, o := range c.believed.told[max(len(c.believed.told)-longMemory, 0):] {
		if task.Safe && crossed(o) && !o.Imported {
			told = append(told, c.believed.asFailure(o))
		}
	}
	c.findings.addChange(in)
	c.believed.restart(task, told)
	c.since, c.drift = first.Time, driftWatch{}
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
		if c.task.Parallel > 1 && in.asked && !in.holding() {
			return nil, "", nil // the other workers search on
		}
		in.asked = true
		return in.target(), states[in.state].why, nil
	}
	if c.task.Parallel > 1 || c.last == nil || c.refusedAt == c.count {
		return nil, "", nil
	}
	// Equal readings of 0 at the start prove nothing about the noise.
	if h.repeats.Dark() && c.refusedAt == 0 && c.last.Y != 0 && c.last.Feasible() && c.repeatable(c.last) {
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
func (c *Check) Holding() bool { return c.incident != nil && c.incident.holding() }

// Doubting implements engine.HealthCheck.
func (c *Check) Doubting() bool { return c.incident != nil }

// Suspects implements engine.HealthCheck.
func (c *Check) Suspects() map[int]string { return c.findings.suspects(c.incident) }

// Warnings implements engine.Adviser. The reason for holding still comes first.
func (c *Check) Warnings() (warnings []string) {
	if c.Holding() {
		warnings = append(warnings, describeHold(c.incident))
	}
	warnings = slices.Concat(warnings, c.findings.warnings(), c.drift.warnings())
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
