package health

import (
	"cmp"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// judge decides what becomes of each result: it is believed, held back in an incident, or left out.
type judge struct {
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
	// newest is the greatest Index among its own results.
	newest int
}

func (j *judge) holding() bool { return j.incident != nil && j.incident.holding() }

// take judges the next result.
func (j *judge) take(o engine.Observation) {
	h := j.believed.history
	r := h.read(&o)
	if j.isSettled(&o) {
		j.takeSettled(r)
		return
	}
	if !o.Imported {
		j.dropTrip(r)
		j.note(r)
	}
	switch {
	case r.Trusted && j.holding():
		j.incident.newLevel = []*result{r}
		j.settle(change)
	case r.Trusted:
		j.believe(r)
	case j.incident == nil || r.Imported:
		j.examine(r)
	default:
		j.follow(r)
	}
	j.review()
}

// note counts one of the run's own results.
func (j *judge) note(r *result) {
	if j.last != nil {
		r.previous = j.last.values
	}
	j.count, j.last, j.line, j.newest = j.count+1, r, cmp.Or(r.Line, j.line), max(j.newest, r.Index)
}

// dropTrip leaves out the objective of a crossing after which the machine was not ready. The beam was
// being lost while it was read.
func (j *judge) dropTrip(next *result) {
	if last := j.last; j.task.Safe && last != nil && next.Time > last.Time+1 && crossed(last.Observation) && !last.Failed() && !last.Trusted {
		j.findings.leaveOut(last, interrupted)
		j.believed.retract(last)
	}
}

// review judges earlier results again, now that there is more to compare them with.
func (j *judge) review() {
	b := &j.believed
	for _, found := range b.failCodes() {
		j.findings.addOutlier(found.result, found.sensor)
	}
	if j.incident != nil {
		return
	}
	for _, found := range b.history.oddRepeats() {
		j.findings.addOutlier(found.result, found.sensor)
		b.retract(found.result)
	}
	if r := b.history.loneBest(); r != nil && j.repeatable(r) && j.count < j.task.Budget {
		b.retract(r)
		j.incident = newIncident(b.history, r)
	}
}

func (j *judge) believe(r *result) {
	if !r.told {
		j.drift.note(j.believed.history, r)
		j.believed.add(r)
	}
}

// fail tells the method of a result whose alarm is borne out as a failure of its setting.
func (j *judge) fail(r *result) {
	j.findings.addOutlier(r, r.alarm.sensor)
	j.believed.addFailure(r)
}

// repeatable is false where a repeat cannot be asked for, or must not be.
func (j *judge) repeatable(r *result) bool {
	return !r.Imported && !r.Failed() && j.task.Open(r.Observation) && (!j.task.Safe || r.Feasible())
}

// examine believes a result, or opens an incident about it.
func (j *judge) examine(r *result) {
	h := j.believed.history
	r.alarm = h.detect(r)
	switch a := r.alarm; {
	case a == nil:
	case a.kind == code && slices.Contains(j.penalties, a.level):
		j.fail(r)
	case r.Imported:
		j.tellAtOnce(r)
	case !j.repeatable(r):
		j.tellAtOnce(r)
		j.incident = newIncident(h, r)
	case j.count >= j.task.Budget && (a.kind == pedestal || a.kind >= jump && !h.repeats.Noisy()):
		// Nothing more can be measured. Most pedestals are false alarms, and without known noise a jump is
		// most likely a discovery.
	default:
		if j.incident = newIncident(h, r); j.incident != nil {
			return
		}
	}
	j.believe(r)
}

// tellAtOnce passes on a result that will not be repeated, so that no crossing or failure is held back. It
// loses an objective that is no reading, or too good to be true.
func (j *judge) tellAtOnce(r *result) {
	if a := r.alarm; !r.told && !r.Failed() && a != nil && (a.kind == code || a.flatters()) {
		j.fail(r)
	}
	j.believe(r)
}

// follow takes a result that came during an incident.
func (j *judge) follow(r *result) {
	in, wasHolding := j.incident, j.holding()
	r.alarm = in.history.detect(r)
	switch {
	case wasHolding && j.task.Safe && crossed(r.Observation):
		j.believed.addFailure(r)
	case wasHolding:
	case in.history.newContext(r) && !(j.task.Safe && in.silent()) && !in.refutes(r):
		j.settle(sound) // no repeat can be compared with the old context
		j.examine(r)
		return
	case !j.repeatable(r):
		j.tellAtOnce(r)
	}
	if !in.awaits(r) {
		j.takeStray(r)
		return
	}
	verdict := in.take(r)
	if in.holding() && !wasHolding {
		in.held = slices.Concat(in.unnoticed(), in.held)
		j.believed.retract(in.held...)
	}
	j.settle(verdict)
}

// takeStray takes a result from elsewhere than asked: a step of a walk, the operator's point, or one that
// was already under way.
func (j *judge) takeStray(r *result) {
	in := j.incident
	if r.alarm == nil && !in.taints(r) {
		j.believe(r)
	} else {
		in.held = append(in.held, r)
	}
	if in.abandoned(r) {
		j.giveUp()
	}
}

// giveUp ends an incident that cannot be settled, unless a safe run would then go on blind.
func (j *judge) giveUp() {
	switch in := j.incident; {
	case j.task.Safe && in.holding():
	case in.holding():
		j.settle(outage)
	default:
		j.settle(sound)
	}
}

// settle ends the incident with a verdict, if that is one.
func (j *judge) settle(v verdict) {
	in := j.incident
	for _, r := range in.outliers {
		j.discard(in, r)
	}
	in.outliers = nil
	if v == undecided {
		return
	}
	j.incident = nil
	last := j.last
	if v == superseded || v == recovered {
		in.held = slices.DeleteFunc(in.held, func(r *result) bool { return r == last })
	}
	switch v {
	case sound, superseded:
		j.release(in)
	case outage, recovered:
		j.findings.addOutage(in)
		for _, r := range in.held {
			if !r.told && (j.task.Parallel > 1 || r == in.subject) {
				j.believed.method.Reject(r.Sent()) // or it would wait for that result
			}
		}
	case change:
		j.restart(in)
	}
	if v == superseded && !last.told {
		j.examine(last)
	}
	if v == recovered {
		j.resume(last)
	}
}

// resume takes the reading that ended an outage. Another sensor may still be silent.
func (j *judge) resume(r *result) {
	if r.alarm != nil && r.alarm.silent() && !r.told {
		j.examine(r)
	} else {
		j.believe(r)
	}
}

// discard leaves out a result that a repeat has contradicted. A reading of a limit that was worse than the
// repeat's still counts.
func (j *judge) discard(in *incident, r *result) {
	repeat := j.last
	if s := in.sensor; s.monitor && in.kind != code && s.room(s.of(r)) < s.room(s.of(repeat)) && s.lossMonitor() {
		j.believe(r)
		return
	}
	j.findings.addOutlier(r, in.sensor)
	if crossed(r.Observation) && !r.told && !repeat.Failed() && repeat.alarm == nil {
		mended := *repeat.Observation
		mended.G, mended.Index, mended.Time = r.G, r.Index, r.Time
		j.believed.add(in.history.read(&mended))
	}
}

// failIfUnreadable counts a code as a failure, and likewise a setting where a safe run's signal and monitors
// die together: their silence says nothing of the losses.
func (j *judge) failIfUnreadable(r *result) {
	switch a := r.alarm; {
	case r.told || a == nil:
	case a.kind == code:
		j.fail(r)
	case a.kind == dead && j.believed.history.blinds(r, a):
		blind := *r.Observation
		blind.G = slices.Repeat([]float64{math.NaN()}, len(r.G))
		r.Observation = &blind
		j.fail(r)
	}
}

// release believes what an incident has held.
func (j *judge) release(in *incident) {
	if in.kind == code && in.repeated {
		j.penalties = append(j.penalties, in.level)
	}
	for _, r := range in.held {
		switch j.failIfUnreadable(r); {
		case r.told:
		case in.hidesGlitch(r):
			j.findings.addOutlier(r, in.history.sensors[0])
		default:
			j.believe(r)
		}
	}
}

// restart follows a lasting change. A new search begins with repeats of one point, and of the old results
// it hears only a safe run's crossings.
func (j *judge) restart(in *incident) {
	first := *in.newLevel[0].Observation
	first.Line = j.line // so that the numbering goes on
	told := []*engine.Observation{&first}
	for _, r := range in.newLevel[1:] {
		told = append(told, r.Observation)
	}
	task := j.task
	task.Start, task.Budget = first.Sent(), max(task.Budget-j.count, 0)+len(told)
	for _, o := range j.believed.told[max(len(j.believed.told)-longMemory, 0):] {
		if task.Safe && crossed(o) && !o.Imported {
			told = append(told, j.believed.asFailure(o))
		}
	}
	j.findings.addChange(in)
	j.believed.restart(task, told)
	j.since, j.drift = first.Time, driftWatch{}
}
