package planner

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
)

// Request says what the next step is for.
type Request struct {
	// Walk is one to go on with. If it is nil, a new one starts for the Purpose. For a wait, it is the
	// walk that the outage has cut short, if there is one.
	Walk    *record.Walk
	Purpose record.Purpose
	// Park lets a run that should end at its recommendation keep enough of its budget to get there.
	Park bool
	// UnderWay holds the points of a parallel run that await their results.
	UnderWay []engine.Point
}

// Offer is a step, and what is left of its walk after it.
type Offer struct {
	guard.Step
	Walk record.Walk
}

// Arrives reports whether the step is the last of its walk.
func (o *Offer) Arrives() bool { return len(o.Walk.Stops) == 0 }

// NoRouteError is the guard's refusal of a walk.
type NoRouteError struct{ Walk record.Walk }

func (*NoRouteError) Error() string { return "no way there is known to be safe and within max_step" }

// ErrStranded says that no safe way leads from the present setting, which keeps the limits, to the best point.
var ErrStranded = errors.New("no way from where the knobs were moved back to the best point is known to be safe")

func refused(err error) bool {
	_, ok := errors.AsType[*NoRouteError](err)
	return ok
}

// Next works out the next step. Its error is a NoRouteError, ErrStranded, or one of the method's.
func Next(ctx context.Context, o *Optimizer, s *Situation, request Request) (*Offer, error) {
	if err := o.Update(ctx, s); err != nil {
		return nil, err
	}
	p := &planner{Situation: s, ctx: ctx, optimizer: o, guarded: s.Task.Safe, valid: s.Trials.Since(o.validSince())}
	if s.Restore != nil && s.Task.Safe {
		p.forgetEarlierReadings()
	}
	offer, err := p.next(request)
	if err == nil {
		offer.Purpose, offer.Ahead = offer.Walk.Purpose, guard.CountSteps(s.Task.Space, offer.X, offer.Walk.Stops...)
	}
	return offer, cmp.Or(p.err, ctx.Err(), err)
}

// planner is the work on one step.
type planner struct {
	*Situation
	ctx       context.Context
	optimizer *Optimizer
	// guarded confines routes to points known to be safe.
	guarded bool
	// valid holds the trials that are recent enough to vouch for their settings.
	valid record.Trials
	// err is the first failure of a prediction. Nothing counts as safe after it.
	err error
}

func (p *planner) next(request Request) (*Offer, error) {
	parking := request.Park && (p.Task.Safe || p.ReadsSettings) && p.Best != nil && !p.optimizer.Holding()
	if request.Purpose == record.Wait {
		return p.waitStep(request.Walk), nil
	}
	if request.Purpose == record.Search && p.InProcedure() {
		return p.procedureStep()
	}
	if request.Purpose == record.Search && p.mustReturn() {
		return p.returnStep(request.Walk)
	}
	walk, err := p.choose(request, parking)
	if err != nil {
		return nil, err
	}
	switch walk.Purpose {
	case record.Search:
		return p.searchStep(walk, parking)
	case record.Pair:
		return p.pairStep(walk, parking)
	case record.Retreat:
		return p.retreatStep(walk)
	case record.OwnPoint:
		return p.ownStep(walk)
	}
	return p.step(walk)
}

// choose returns the walk under way, or else a new one.
func (p *planner) choose(request Request, parking bool) (record.Walk, error) {
	switch {
	case request.Walk != nil && !(request.Walk.Purpose == record.Search && p.optimizer.rechecking()):
		return *request.Walk, nil
	case request.Purpose != record.Search:
		return p.walkFor(request.Purpose), nil
	case p.confirming():
		return p.pairWalk(request.UnderWay)
	case p.Stopping:
		return p.parkOnce(parking)
	case p.Trials.FewerThan(1) && len(request.UnderWay) == 0 && p.Start != nil:
		return p.walkFor(record.Begin), nil
	case parking && p.Remaining == 1:
		return p.walkFor(record.Park), nil
	case p.checksBest(request.UnderWay):
		return record.Walk{Purpose: record.Search, To: p.home(), Proposal: engine.Proposal{Why: whyCheck}}, nil
	}
	walk, err := p.askAnew(request.UnderWay)
	if errors.Is(err, engine.ErrExhausted) && parking && !slices.Equal(p.Present, p.home()) {
		return p.walkFor(record.Park), nil
	}
	return walk, err
}

// parkOnce ends a search that a rule has stopped. It does not chase a recommendation that the reading
// at the parking point moves.
func (p *planner) parkOnce(parking bool) (record.Walk, error) {
	last := p.Trials.Newest()
	if !parking || last == nil || last.Purpose == record.Park && !last.Walk || slices.Equal(p.Present, p.home()) {
		return record.Walk{}, engine.ErrExhausted
	}
	return p.walkFor(record.Park), nil
}

// walkFor starts a walk to the recommendation or the start, as the purpose calls for.
func (p *planner) walkFor(purpose record.Purpose) record.Walk {
	walk := record.Walk{Purpose: purpose, To: p.home(), Proposal: engine.Proposal{Why: purpose.Words()}}
	if purpose == record.Begin && len(p.Trials) > 0 {
		walk.Proposal.Why = "take a fresh reading for the amended problem"
	}
	if purpose == record.ToStart {
		walk.To = p.RunStart
	} else if purpose == record.Begin || walk.To == nil {
		walk.To = p.Start
	}
	return walk
}

// askAnew asks until the method proposes a point that is not under way. A method that waits for a
// whole generation offers its open points in turn, so one round of them shows that there is none.
func (p *planner) askAnew(underWay []engine.Point) (record.Walk, error) {
	if batcher, ok := engine.As[engine.Batcher](p.optimizer.Method); ok && p.Task.Parallel > 1 {
		var pending [][]float64
		for _, x := range slices.SortedFunc(slices.Values(underWay), slices.Compare) {
			pending = append(pending, p.Task.Space.Encode(x))
		}
		batcher.SetPending(pending) // a method that was built anew knows of none
	}
	for range len(underWay) + 1 {
		walk, err := p.ask()
		// A safe run can go nowhere until repeats of its start have shown the noise.
		opening := p.Task.Safe && slices.Equal(walk.To, p.Start) && p.Trials.FewerThan(model.UsualRepeats-len(underWay))
		if err != nil || opening || !slices.ContainsFunc(underWay, func(x engine.Point) bool { return slices.Equal(x, walk.To) }) {
			return walk, err
		}
	}
	return record.Walk{}, engine.ErrExhausted
}

// ask starts a walk to the method's next point.
func (p *planner) ask() (record.Walk, error) {
	proposal, err := p.optimizer.Method.Ask(p.ctx)
	if err != nil {
		return record.Walk{}, err
	}
	space := p.Task.Space
	x, err := guard.Round(space, proposal.X, p.Start, p.home(), p.Present)
	domain := p.Domain()
	x = guard.Admit(domain, x, p.Start, p.home(), p.Present)
	walk := record.Walk{Purpose: record.Search, To: x, Proposal: proposal}
	if p.NeedsPerson && err == nil {
		walk.To = guard.AdmitForHand(domain, x, nil, p.Start, p.home(), p.Present)
		// Safe methods propose at the very edge of what is safe, so rounding may have to go inwards.
		if !p.router(&walk).Passable(record.Stop{X: walk.To}) {
			walk.To = guard.AdmitForHand(domain, x, p.home(), p.Start, p.Present)
		}
	}
	walk.To = p.Ranges.Clamp(walk.To)
	return walk, err
}

// searchStep gives way to parking once the step would leave too little budget to get back.
func (p *planner) searchStep(walk record.Walk, parking bool) (*Offer, error) {
	offer, err := p.step(walk)
	if refused(err) {
		if nearer := p.approachImported(); nearer != nil {
			offer, err = nearer, nil
		}
	}
	if err == nil && parking && !p.canReturnFrom(offer.X) {
		if home, err := p.step(p.walkFor(record.Park)); err == nil {
			return home, nil
		}
	}
	return offer, err
}

// ownStep takes a way that is known to be safe if there is one, and otherwise the straight one.
// The step is then marked if nothing vouches for it.
func (p *planner) ownStep(walk record.Walk) (*Offer, error) {
	offer, err := p.step(walk)
	if refused(err) && p.guarded {
		p.guarded, walk.Stops = false, nil
		offer, err = p.step(walk)
		if err == nil && !slices.Equal(offer.X, walk.To) {
			offer.Walk.Stops = []record.Stop{{X: walk.To}} // each step looks for a safe way afresh
		}
	}
	if err != nil {
		return nil, err
	}
	unsafe := func(x engine.Point) bool {
		isFirst := p.Trials.FewerThan(1) && slices.Equal(x, p.Start)
		return p.Task.Safe && !isFirst && !p.predictedSafe(x, &walk)
	}
	goal := guard.NewStep(&p.Task, walk.To, walk.Proposal.Why, p.predict(walk.To, &walk))
	offer.Unsafe, goal.Unsafe, offer.Goal = unsafe(offer.X), unsafe(walk.To), &goal
	return offer, nil
}

// A detour is costly to look for, and matters only when the end is near: when the budget left is
// under detourFactor straight walks and detourSteps more.
const (
	detourFactor = 4
	detourSteps  = 8
)

// canReturnFrom reports whether, after measuring at x, the budget still reaches the recommendation.
func (p *planner) canReturnFrom(x engine.Point) bool {
	left, home := p.Remaining-1, p.walkFor(record.Park)
	if slices.Equal(x, home.To) {
		return left > 0
	}
	straight := (&guard.Router{Space: p.Task.Space, Rules: p.Task.Rules, ByHand: p.NeedsPerson}).Join(x, record.Stop{X: home.To})
	if straight != nil && left >= detourFactor*straight.Steps+detourSteps {
		return true
	}
	route := p.route(x, &home)
	return route != nil && route.Steps <= left
}
