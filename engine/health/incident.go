package health

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// state is what an incident waits for.
type state int

const (
	// repeating asks whether the surprise comes again at its own setting.
	repeating state = iota
	// checking asks whether a known point, the reference, still reads as it did.
	checking
	// holding stays at that point, since it does not.
	holding
	// verifying asks, at a second known point, whether a monitor at a new level still follows the knobs.
	verifying
)

// states says what is measured in each state, and what is made of the result. docs/methods/faults.md has
// the transitions.
var states = [...]struct {
	why  string
	take func(*incident, *result) verdict
}{
	repeating: {"measure again: the reading was a surprise", (*incident).takeRepeat},
	checking:  {"measure a known point, to see if the machine has changed", (*incident).takeCheck},
	holding:   {"hold still until the readings come back", (*incident).takeLook},
	verifying: {"measure another known point, to see if the monitor follows the knobs", (*incident).takeSecondLook},
}

// verdict is how an incident ends.
type verdict int

const (
	undecided verdict = iota
	// sound: the results that are still held are believed.
	sound
	// superseded: as sound, but the last result raises an alarm of its own.
	superseded
	// outage: all that is held is left out.
	outage
	// recovered: as outage, but for the last result, with which the old readings are back.
	recovered
	// change: the machine is no longer the same.
	change
)

const (
	// A first repeat agrees within the share closeShare of the surprise, or two glitches in a row would
	// often confirm each other. Other readings agree within agreeShare.
	closeShare, agreeShare = 0.05, 0.5
	// mostRepeats readings of one setting end an incident, even if no two agree.
	mostRepeats = 3
	// The run holds still once confirmingLooks in a row disagree with the reference. One that is clearly
	// silent is enough.
	confirmingLooks = 3
	// A change has lasted once lastingLooks in a row show it. They are the new search's baseline.
	lastingLooks = 8
	// A silent sensor is waited for far longer, and in a safe run for good.
	mostSilentLooks = 100
)

// incident is an alarm, and the results that are held back until it is explained.
type incident struct {
	*alarm
	history *history
	state   state
	// subject is the result that raised the alarm.
	subject *result
	held    []*result
	// outliers are those that a repeat has contradicted.
	outliers []*result
	// reference is the believed result to compare with, and checked says that it has read as before.
	reference *result
	checked   bool
	// looks holds the readings there since it stopped agreeing. The last of them that were not silent are
	// the new level.
	looks, newLevel []*result
	// repeated is true once a repeat has agreed with the subject.
	repeated bool
	// second is the reference of the state verifying. It has shown either that a monitor follows the knobs,
	// or that it is stuck.
	second               *result
	follows, provenStuck bool
	pursuit
}

// newIncident returns nil if there is nothing to measure that would explain the alarm.
func newIncident(h *history, subject *result) *incident {
	a := subject.alarm
	in := &incident{alarm: new(*a), history: h, subject: subject, held: []*result{subject}}
	if a.silent() {
		in.reference = in.findReference(nil)
	}
	switch {
	case in.reference != nil:
		in.state = checking
	case subject.told || a.stuck():
		return nil
	}
	return in
}

func (in *incident) holding() bool { return in.state >= holding }

// target is the result whose setting is to be measured next.
func (in *incident) target() *result {
	switch in.state {
	case repeating:
		return in.subject
	case verifying:
		return in.second
	}
	return in.reference
}

// take takes a result at the target's setting.
func (in *incident) take(r *result) verdict {
	in.held, in.pursuit = append(in.held, r), pursuit{refused: in.refused}
	return states[in.state].take(in, r)
}

func (in *incident) agree(a, b *result, share float64) bool {
	difference := math.Abs(in.sensor.of(a) - in.sensor.of(b))
	if in.kind == code {
		return difference == 0
	}
	return difference <= max(agreeDeviations*math.Sqrt2*in.noise, share*in.size())
}

func (in *incident) takeRepeat(r *result) verdict {
	earlier := slices.DeleteFunc(slices.Clone(in.held), func(h *result) bool { return h == r || !samePlace(h, r) })
	share := agreeShare
	if len(earlier) == 1 {
		share = closeShare
	}
	agrees := func(h *result) bool { return in.agree(h, r, share) }
	if twin := slices.IndexFunc(earlier, agrees); twin >= 0 {
		in.subject, in.level, in.repeated = earlier[twin], in.sensor.of(earlier[twin]), true
		in.discard(slices.DeleteFunc(earlier, agrees))
		return in.confirm()
	}
	switch again := r.alarm; {
	case again == nil:
		in.discard(earlier)
		return sound
	case in.kind == code && again.kind != code, again.silent() && !in.silent():
		in.discard(earlier)
		return superseded
	case len(earlier)+1 >= mostRepeats:
		return sound
	}
	return undecided
}

// refutes reports whether a repeat reads as the surprise should have.
func (in *incident) refutes(r *result) bool {
	return in.state == repeating && samePlace(r, in.subject) && math.Abs(in.sensor.of(r)-in.expected) < agreeShare/2*in.size()
}

func (in *incident) discard(outliers []*result) {
	in.outliers = append(in.outliers, outliers...)
	in.held = slices.DeleteFunc(in.held, func(r *result) bool { return slices.Contains(outliers, r) })
}

// confirm follows a surprise that has come again. It belongs to its setting, unless the machine has changed.
func (in *incident) confirm() verdict {
	// Until the knobs have moved a few times, backlash could explain any change.
	early := math.IsNaN(in.history.slope(in.sensor, in.noise)) && !in.sensor.lossMonitor()
	if in.kind != jump || in.checked || early {
		return sound
	}
	if in.reference = in.findReference(nil); in.reference == nil {
		return sound
	}
	in.state = checking
	return undecided
}

func (in *incident) takeCheck(r *result) verdict {
	switch again := r.alarm; {
	case again != nil && again.kind == code:
		in.discard([]*result{r})
		return undecided
	case again != nil && again.silent() && (!in.silent() || again.kind < in.kind && !in.asBefore(r)):
		in.alarm, in.looks, in.newLevel = again, nil, nil
	case in.kind == jump && in.sensor.lossMonitor() && in.alike(r):
		in.kind = pedestal
	}
	if in.asBefore(r) || in.stuck() && !in.alike(r) {
		in.turnToChanged(r)
	}
	switch {
	case in.asBefore(r) && in.needsRepeat():
		in.state, in.checked, in.looks, in.newLevel = repeating, true, nil, nil
		return undecided
	case in.asBefore(r), in.stuck() && !in.alike(r):
		return sound
	}
	silent := in.look(r)
	switch {
	case silent && in.kind != pedestal && in.isClear(in.reference, in.level):
		in.state = holding
	case len(in.looks) < confirmingLooks || silent && in.kind == frozen && len(in.looks) < 2*confirmingLooks:
	case !silent && len(in.newLevel) < confirmingLooks:
	case in.kind != frozen && !in.differs(in.sensor, in.looks[len(in.looks)-confirmingLooks:]), in.kind == pedestal && in.leavesLevel():
		return sound
	default:
		in.state = holding
		return in.judgeNewLevel()
	}
	return undecided
}

// turnToChanged follows a look that clears the alarm's sensor. If another one no longer reads as it did there,
// the incident goes on about that.
func (in *incident) turnToChanged(r *result) {
	h, most := in.history, agreeDeviations*math.Sqrt2
	for _, s := range h.sensors {
		noise := h.noiseAt(s, r)
		if s.formula && !s.first() || noise == 0 || h.contextDiffers(in.reference, r, sameContext) {
			continue
		}
		if deviations := h.unexplained(s, in.reference, r, noise) / noise; deviations > most {
			in.alarm = &alarm{kind: jump, sensor: s, level: s.of(r), expected: s.of(in.reference), noise: noise}
			in.looks, in.newLevel, most = nil, nil, deviations
		}
	}
}

// hidesGlitch reports whether a held result has a surprise of the objective that no other reading at its setting
// bears out. The incident was about something else, or the result came on the way.
func (in *incident) hidesGlitch(r *result) bool {
	first := in.history.sensors[0]
	a := detectJump(in.history, first, r)
	if a == nil || r.Failed() || in.history.newContext(r) || in.sensor == first && samePlace(r, in.subject) {
		return false
	}
	return !slices.ContainsFunc(in.held, func(other *result) bool {
		return other != r && samePlace(other, r) && math.Abs(first.of(other)-a.level) < agreeShare*a.size()
	})
}

// needsRepeat reports whether the subject may still be a glitch, though the machine is sound.
func (in *incident) needsRepeat() bool {
	if in.checked || in.repeated || in.subject.told {
		return false
	}
	return in.kind == dead || in.stuck() && detectJump(in.history, in.sensor, in.subject) != nil
}

func (in *incident) takeLook(r *result) verdict {
	if in.history.sizes[in.sensor.index].isCode(in.sensor.of(r)) {
		return undecided
	}
	if in.asBefore(r) {
		return recovered
	}
	if in.follows && in.alike(r) {
		return change
	}
	in.follows = false
	if in.look(r) && len(in.looks) >= mostSilentLooks && !in.history.task.Safe {
		in.newLevel = in.looks[len(in.looks)-lastingLooks:]
		return change
	}
	return in.judgeNewLevel()
}

// look notes a reading of the reference that is not as before, and reports whether it is silent.
func (in *incident) look(r *result) (silent bool) {
	in.looks, in.newLevel = append(in.looks, r), append(in.newLevel, r)
	dead := in.isDead(r) || slices.ContainsFunc(in.history.sensors, func(s *sensor) bool {
		return s.monitor && collapsed(s.of(r), s.of(in.reference), surpriseDeviations/clearNoises*in.history.noise(s))
	})
	silent = dead || in.isSilent(r)
	// A machine that has changed may read alike at two settings by chance.
	if dead || silent && (in.kind == frozen || in.provenStuck) {
		in.newLevel = nil
	}
	return silent
}

// isSilent reports whether a look finds the alarm's sensor dead, or still stuck.
func (in *incident) isSilent(r *result) bool { return in.stuck() && in.alike(r) || in.isDead(r) }

func (in *incident) isDead(r *result) bool {
	return !in.sensor.formula && collapsed(in.sensor.of(r), in.sensor.of(in.reference), in.noise)
}

// asBefore reports whether a look agrees with the reference, and more so than with what the sensor has
// read since the alarm.
func (in *incident) asBefore(r *result) bool {
	s := in.sensor
	y, was, since := s.of(r), s.of(in.reference), in.level
	switch {
	case in.isSilent(r):
		return false
	case in.kind == frozen && !in.isClear(in.reference, in.level):
		return true // its noise is back
	case in.kind == pedestal && math.Abs(y-in.level) <= agreeDeviations*in.history.deviation(s).likely:
		return false
	case len(in.looks) > 0 && !in.stuck():
		since = median(s.series(in.looks))
	case !in.silent():
		since = math.Inf(1) // the subject's setting may well read like this one
	}
	near := in.history.unexplained(s, in.reference, r, in.noise) <= agreeDeviations*math.Sqrt2*in.noise
	return (near || math.Abs(y-was) <= agreeShare*math.Abs(was-in.level)) && math.Abs(y-was) < math.Abs(y-since)
}

// differs reports whether looks lie further from the reference than their own scatter explains. That
// holds even where the noise has been taken for less than it is.
func (in *incident) differs(s *sensor, looks []*result) bool {
	mean, scatter := stat.MeanStdDev(s.series(looks), nil)
	return math.Abs(mean-s.of(in.reference)) > agreeDeviations*max(scatter, in.history.noise(s))
}

// leavesLevel reports whether the looks together show that a sensor has moved from its level, towards what
// the reference read.
func (in *incident) leavesLevel() bool {
	const leastShare = 0.3
	mean := stat.Mean(in.sensor.series(in.looks), nil)
	return (mean-in.level)/(in.sensor.of(in.reference)-in.level) > leastShare
}

// judgeNewLevel takes a level that has lasted for a change. If only monitors show it, they may read
// pedestals, so the one that has moved most must first be seen to follow the knobs.
func (in *incident) judgeNewLevel() verdict {
	h := in.history
	// The other workers stand idle meanwhile, and a plate would have one well.
	if len(in.newLevel) < lastingLooks && (h.task.Parallel <= 1 || len(in.newLevel) < confirmingLooks) {
		return undecided
	}
	var moved *alarm
	for _, s := range h.sensors {
		if !in.differs(s, in.newLevel) {
			continue
		}
		if !s.lossMonitor() && !(s == in.sensor && in.stuck()) {
			return change
		}
		mean, scatter := stat.MeanStdDev(s.series(in.newLevel), nil)
		a := &alarm{kind: pedestal, sensor: s, level: mean, expected: s.of(in.reference), noise: max(scatter, h.deviation(s).likely)}
		if moved == nil || a.size()*moved.noise > moved.size()*a.noise {
			moved = a
		}
	}
	if moved == nil {
		return change
	}
	in.alarm, in.provenStuck = moved, false
	if in.second = in.findSecondReference(); in.second != nil {
		in.state = verifying
	} else {
		in.newLevel = nil
	}
	return undecided
}

// takeSecondLook stays at the second reference if the monitor is stuck. Otherwise the first one must tell
// whether the machine has changed, or the monitor has just come back.
func (in *incident) takeSecondLook(r *result) verdict {
	in.state = holding
	in.follows = (r.alarm == nil || r.alarm.kind != code) && math.Abs(in.sensor.of(r)-in.level) > surpriseDeviations*in.noise
	if !in.follows {
		in.reference, in.looks, in.newLevel, in.provenStuck = in.second, []*result{r}, nil, true
	}
	return undecided
}
