package sessions

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
)

const (
	// After every regroupAfter proposals in a row that the guard refuses, the best point is measured
	// again, which gives the method something new; after maxRefusals the run halts.
	regroupAfter = 10
	maxRefusals  = 50
)

// progress is where the loop stands between two measurements.
type progress struct {
	// assessed is true if recommended reflects every result and change.
	assessed    bool
	recommended *recommendation
	// errand is a goal that comes before the method's, and alarm the reason for a retreat.
	errand purpose
	alarm  string
	// journey is a walk under way. Next is the step on offer, and sent the one being measured.
	journey    *journey
	next, sent *offer
	offers     int
	sentAt     time.Time

	failures, refusals int
	exhausted          bool
}

// advance starts whatever is due. A positive result is the time until something more is.
func (r *Run) advance() time.Duration {
	r.refresh()
	wait := r.proceed()
	idle := wait
	if wait == 0 && r.job == nil && len(r.underWay) == 0 {
		idle = math.MaxInt64 // the run waits for the operator
	}
	if rest := r.look(idle); rest > 0 && (wait == 0 || rest < wait) {
		return rest
	}
	return wait
}

// proceed takes the run as far as it can go now. A positive result is the time until the next step.
func (r *Run) proceed() time.Duration {
	for r.job == nil && r.sent == nil && !r.ending {
		switch {
		case r.looking != nil && (!r.assessed || r.next == nil || r.watched && !r.drawn):
			return 0 // a look has the model
		case !r.assessed:
			r.assess()
		case r.errandIsMoot():
			r.arrive()
		case r.finished() && !r.attended:
			r.ending = true
		case r.next == nil && !r.finished() && r.trouble == nil && r.hasRoom() && !r.awaitsResult():
			r.propose()
		case r.watched && !r.drawn:
			r.draw()
		case r.next == nil || r.paused || r.needsApproval() || !r.hasRoom():
			return 0
		default:
			if wait := r.untilDue(); wait > 0 {
				return wait
			}
			r.send()
		}
	}
	return 0
}

func (r *Run) finished() bool { return r.remaining() <= 0 || r.exhausted && r.errand == "" }

// untilDue applies the pace, except to a retreat and to a step that the operator has just asked for.
func (r *Run) untilDue() time.Duration {
	if r.next.approved || r.single || r.errand == retreat {
		return 0
	}
	return time.Until(r.sentAt.Add(time.Duration(r.pace * float64(time.Second))))
}

// assess brings the method up to date and asks for its recommendation.
func (r *Run) assess() {
	s, m := r.situation(r.plan, r.recommended), r.model
	r.spawn(false, func(ctx context.Context) (func(), error) {
		if why := s.contradiction(ctx); why != "" {
			return func() { r.setAside(why) }, nil
		}
		best, err := m.recommend(ctx, s)
		if err != nil {
			return nil, err
		}
		warnings := m.warnings()
		return func() {
			if len(s.lessons) < len(r.lessons) && len(r.underWay) == 0 {
				return // the last worker came back meanwhile, and no later result will make up for it
			}
			r.adopt(best)
			r.warn(warnings)
		}, nil
	})
}

// adopt records a recommendation when it moves, which is enough to redraw the regret curve later.
func (r *Run) adopt(best *recommendation) {
	r.recommended, r.assessed = best, true
	if (best == nil) != (r.best == nil) || best != nil && !slices.Equal(best.X, r.best.X) {
		r.writeBest()
	}
	if best != nil && r.best != nil {
		best.Regret = r.best.Regret
	}
	r.seal()
}

func (r *Run) writeBest() {
	entry := journal.Entry{Kind: journal.Best}
	if best := r.recommended; best != nil {
		entry.X, entry.Objective, entry.SD = r.task.Space.Values(best.X), orNull(best.Objective), orNull(best.SD)
	}
	r.write(entry)
}

// propose has the next step worked out and checked.
func (r *Run) propose() {
	s, m := r.situation(r.plan, r.recommended), r.model
	s.underWay = r.pointsUnderWay()
	asked := moment{revision: r.revision, lessons: len(r.lessons), offers: r.offers}
	current, errand, parking := r.heading(), r.errand, !r.parkingRejected
	r.spawn(false, func(ctx context.Context) (func(), error) {
		step, err := (&planner{situation: s, ctx: ctx, model: m}).next(current, errand, parking)
		if refusal, ok := errors.AsType[*noRoute](err); ok {
			return func() { r.refuse(refusal) }, nil
		}
		if unsafe, ok := errors.AsType[*engine.UnsafeStartError](err); ok {
			return func() { r.halt(r.explainUnsafeStart(unsafe)) }, nil
		}
		if errors.Is(err, engine.ErrExhausted) && len(s.underWay) > 0 {
			return func() { r.stalled = asked }, nil
		}
		if errors.Is(err, engine.ErrExhausted) {
			return func() { r.exhausted = true }, nil
		}
		return func() {
			r.offers++
			step.ID = r.offers
			r.next, r.drawn = step, false
		}, err
	})
}

// refuse deals with a journey that the guard will not allow.
func (r *Run) refuse(refusal *noRoute) {
	r.journey, r.errand = nil, ""
	switch refusal.purpose {
	case search:
		r.reject(&refusal.journey, "guard", refusal.Error())
		if r.refusals++; r.refusals >= maxRefusals {
			r.halt(fmt.Errorf("the guard refused %d proposals in a row, since %v: check max_step, or start from a point with more room to the limits", r.refusals, refusal))
		} else if r.refusals%regroupAfter == 0 && r.recommended != nil {
			r.errand = regroup
		}
	case regroup:
		if r.trustsImports() {
			r.setAside("no way to the best of them is known to be safe and within max_step")
		}
	case park:
		r.parkingRejected = true
		r.logf(Warning, "cannot %s: %v", refusal.proposal.Why, refusal)
	case retreat:
		r.halt(fmt.Errorf("%s, and the run cannot go back to its best point: %v. Move the machine to safety yourself", r.alarm, refusal))
	default:
		r.pause(Warning, fmt.Sprintf("cannot %s: %v", refusal.proposal.Why, refusal))
	}
}

func (r *Run) reject(j *journey, who, why string) {
	r.write(journal.Entry{Kind: journal.Reject, Who: who, X: r.task.Space.Values(j.goal), Asked: r.asked(j), Why: why})
}

// halt stops the search: a headless run ends with the error, and an attended one pauses on it.
func (r *Run) halt(err error) {
	r.failures, r.refusals = 0, 0
	clear(r.failedMoves)
	if !r.attended {
		r.fail(err)
		return
	}
	r.trouble = err
	r.pause(Warning, err.Error())
}

func (r *Run) pause(kind EventKind, reason string) {
	r.paused, r.single, r.reason = true, false, reason
	r.logf(kind, "%s", reason)
}

// setOut puts an errand before all else. It goes ahead even in a pause, though not unapproved.
func (r *Run) setOut(errand purpose) {
	r.withdraw()
	if r.task.Parallel > 1 {
		r.model = &model{} // or the method would wait for ever on the proposal just withdrawn
	}
	r.errand, r.paused, r.single, r.reason, r.approvedLine = errand, false, false, "", 0
}

// withdraw forgets the step on offer and the walk that it belongs to.
func (r *Run) withdraw() {
	r.dropThought()
	r.next, r.journey = nil, nil
}

func (r *Run) retreat(alarm string) {
	r.abandonLooks()
	if r.errand != retreat {
		r.heldBefore = r.paused
	}
	r.setOut(retreat)
	r.alarm = alarm
}

// errandIsMoot reports whether the machine is already where it is to be sent.
func (r *Run) errandIsMoot() bool {
	if r.errand != retreat && r.errand != toBest || r.journey != nil || r.next != nil || r.unanswered() {
		return false
	}
	if r.recommended == nil {
		return r.errand == toBest || slices.Equal(r.present(), allowed(r.task.Space, r.def.Problem.Start))
	}
	return slices.Equal(r.present(), r.recommended.send)
}

// arrive ends an errand.
func (r *Run) arrive() {
	errand := r.errand
	r.errand = ""
	switch {
	case errand == toStart:
		r.pause(Info, "the machine is back at the start")
	case errand == regroup:
	case r.recommended == nil && errand == toBest:
		r.pause(Warning, "there is no best point to go to")
	case errand == toBest:
		r.pause(Info, "the machine is at the best point")
	case r.recommended == nil:
		// Whether the start is safe is for the method to judge, from more readings.
		r.paused = r.paused || r.heldBefore
	case r.attended && r.trouble == nil:
		r.pause(Warning, r.alarm+"; the machine is now at the best safe point")
	default:
		r.logf(Info, "the machine is now at the best safe point")
	}
}
