package screen

import (
	"math"
	"slices"
)

// The steps by which a doubt is opened, followed and closed.

const (
	// mostRepeats readings of one setting settle a doubt, even if no two agree.
	mostRepeats = 3
	// mostStrays results in a row from elsewhere, and no nearer, show that the repeat is not going to come.
	mostStrays = 3
	// A change has lasted once so many looks in a row show it. They are the new search's baseline.
	lastingLooks = 8
	// A dead signal is waited for far longer. A safe run waits for good, as its monitors may be dead too.
	mostDeadLooks = 100
)

// open holds back a surprising result. A dead reading is no place to stay, so a known point comes first.
func (s *Screen) open(o *result, why *surprise) {
	d := &doubt{surprise: why, subject: o, held: []*result{o}}
	s.doubt = d
	if why.dead {
		d.known = d.findKnown(s.believed)
	}
	if d.known != nil {
		d.stage = checking
	}
}

// follow takes a result that came during a doubt.
func (s *Screen) follow(o *result) {
	d := s.doubt
	switch {
	case d.stage == repeating && samePlace(o, d.subject):
		d.strays = 0
		s.compareRepeat(o)
	case d.stage != repeating && samePlace(o, d.known):
		d.strays = 0
		s.compareKnown(o)
	default:
		s.takeStray(o)
	}
}

func (s *Screen) compareRepeat(o *result) {
	d, b := s.doubt, s.believed
	earlier := slices.DeleteFunc(slices.Clone(d.held), func(h *result) bool { return !samePlace(h, o) })
	share := agreeShare
	if len(earlier) == 1 {
		share = closeShare
	}
	agrees := func(h *result) bool { return d.agree(h, o, share) }
	twin, why := slices.IndexFunc(earlier, agrees), b.surprise(o)
	d.held = append(d.held, o)
	switch {
	case twin >= 0 && d.code:
		s.penalties = append(s.penalties, o.Y)
		s.release()
	case twin >= 0:
		s.discard(o, slices.DeleteFunc(earlier, agrees))
		s.confirm(d.held[slices.IndexFunc(d.held, func(h *result) bool { return samePlace(h, o) })])
	case d.code && !b.isCode(o.Y), !d.dead && why != nil && why.dead: // the repeat raises a question of its own
		s.discard(o, earlier)
		d.held = d.held[:len(d.held)-1]
		s.release()
		s.examine(o)
	case why == nil:
		s.discard(o, earlier)
		s.release()
	case len(earlier)+1 >= mostRepeats:
		s.release()
	}
}

// discard drops held readings that a repeat has contradicted. A crossing among them still counts, with
// the repeat's objective.
func (s *Screen) discard(repeat *result, glitches []*result) {
	for _, o := range glitches {
		s.verdicts.add(o, outlier)
		if crossed(o) {
			mended := *o
			mended.Y, mended.Parts = repeat.Y, repeat.Parts
			s.believed.add(&mended)
		}
	}
	s.doubt.held = slices.DeleteFunc(s.doubt.held, func(o *result) bool { return slices.Contains(glitches, o) })
}

// confirm follows a surprise that has come again. Unless the machine has changed, it belongs to the setting.
func (s *Screen) confirm(subject *result) {
	d := s.doubt
	d.subject = subject
	if d.predicted && !d.checked {
		d.known = d.findKnown(s.believed)
	}
	if d.known == nil || d.checked {
		s.release()
		return
	}
	d.stage = checking
}

func (s *Screen) compareKnown(o *result) {
	d := s.doubt
	why := s.believed.surprise(o)
	dead := d.isDead(&s.task, o) || why != nil && why.dead && !why.onObjective()
	switch {
	case why != nil && why.code:
		s.verdicts.add(o, outlier)
	case dead || !d.asBefore(o):
		s.hold(o, dead)
	case d.stage == holding:
		s.endOutage()
		s.believed.add(o)
	case d.dead && !d.checked:
		d.stage, d.checked = repeating, true
		s.believed.add(o)
	default:
		s.release()
		s.believed.add(o)
	}
}

// hold takes a look at the known point that reads otherwise than it did.
func (s *Screen) hold(o *result, dead bool) {
	d := s.doubt
	if d.stage != holding && dead {
		s.retractDead(o)
	}
	d.stage, d.held, d.looks = holding, append(d.held, o), append(d.looks, o)
	d.alive = append(d.alive, o)
	if dead {
		d.alive = nil
	}
	switch {
	case len(d.alive) >= lastingLooks:
		s.restart(d.alive)
	case len(d.looks) >= mostDeadLooks && !s.task.Safe:
		s.restart(d.looks[len(d.looks)-lastingLooks:])
	}
}

// retractDead takes back the latest believed results that read like a dead look. The outage may have
// begun at settings of which too little was known for it to show.
func (s *Screen) retractDead(look *result) {
	d, own := s.doubt, s.believed.own
	from := len(own)
	for from > 0 && own[from-1] != d.known && !own[from-1].Trusted && !crossed(own[from-1]) &&
		math.Abs(d.value(own[from-1])-d.value(look)) <= agreeDeviations*math.Sqrt2*d.noise {
		from--
	}
	if from < len(own) {
		d.held = slices.Concat(own[from:], d.held)
		s.believed = s.believed.without(own[from:]...)
	}
}

// takeStray takes a result from elsewhere than asked: a step of a walk, or the operator's point.
func (s *Screen) takeStray(o *result) {
	d := s.doubt
	why := s.believed.surprise(o)
	switch {
	case why == nil && (d.stage != holding || !d.isDead(&s.task, o)):
		s.believed.add(o)
	case why == nil || why.dead:
		d.held = append(d.held, o)
		return
	default:
		d.held = append(d.held, o)
	}
	if !d.approaches(o) {
		d.strays++
	}
	if d.strays > mostStrays {
		s.giveUp()
	}
}

// redirect follows the rejection of a repeat. Another known point may serve.
func (s *Screen) redirect(x []float64) {
	d := s.doubt
	d.rejected = append(d.rejected, x)
	if d.stage != repeating {
		d.known = d.findKnown(s.believed)
	}
	if d.stage == repeating || d.known == nil {
		s.giveUp()
	}
}

// giveUp closes a doubt, if there is one, that cannot be settled.
func (s *Screen) giveUp() {
	if s.Holding() {
		s.endOutage()
	} else if s.doubt != nil {
		s.release()
	}
}

// release closes a doubt by believing what is held. A code counts as a failure, and so does a setting
// where a safe run's signal and monitors die together: their silence says nothing of the losses.
func (s *Screen) release() {
	d, b := s.doubt, s.believed
	s.doubt = nil
	for _, o := range d.held {
		limit := b.limitSurprise(o)
		switch {
		case b.isCode(o.Y):
			s.tellAsFailed(o, outlier)
		case limit != nil && limit.dead && d.dead && (d.onObjective() || !d.checked):
			blind := *o
			blind.G = slices.Repeat([]float64{math.NaN()}, len(o.G))
			s.tellAsFailed(&blind, outlier)
		default:
			b.add(o)
		}
	}
}

// endOutage voids all that is held.
func (s *Screen) endOutage() {
	s.verdicts.addOutage(s.doubt.held)
	s.believed.method.Reject(s.doubt.subject.Sent()) // or it would wait for that result
	s.doubt = nil
}

// restart follows a lasting change. A new search begins with repeats of one point, and of the old results
// it hears only a safe run's crossings.
func (s *Screen) restart(baseline []*result) {
	old, first := s.believed, *baseline[0]
	s.verdicts.addChange(slices.DeleteFunc(s.doubt.held, func(o *result) bool { return slices.Contains(baseline, o) }), &first)
	task := s.task
	task.Start, task.Budget = first.Sent(), max(task.Budget-s.count, 0)+len(baseline)
	first.Line = s.line // so that the numbering goes on
	results := append([]*result{&first}, baseline[1:]...)
	for _, o := range old.latest(rangeMemory) {
		if task.Safe && crossed(o) {
			results = append(results, withoutObjective(&task, o))
		}
	}
	s.believed, s.doubt = old.renewed(task, results), nil
	s.believed.since, s.believed.audited = first.Time, 0
}
