package planner

import (
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
)

// A safe scan gives up a side once its steps would have to be scanRefinement times shorter than its stride, or than
// the way that it has come. Its first steps are short because the model knows little, and later ones near a limit.
const scanRefinement = 6

const measureOrigin = "measure where the scan begins"

// stride is the usual step of a scan, as a share of its knob's range.
func stride(v *engine.Variable, settings []float64) float64 {
	spacing := (v.Encode(slices.Max(settings)) - v.Encode(settings[0])) / float64(max(len(settings)-1, 1))
	if v.MaxStep > 0 {
		return min(spacing, v.MaxStep/(v.High-v.Low))
	}
	return spacing
}

// scanStep measures the origin, sweeps upwards from it and then downwards, and goes back. It keeps no state: where
// it has been follows from the trials.
func (p *planner) scanStep() (*Offer, error) {
	scan := p.Scan
	trials := p.Trials[scan.Trials:]
	if p.Present == nil {
		return p.step(record.Walk{Purpose: record.Scanning, To: scan.Origin, Proposal: engine.Proposal{Why: measureOrigin}})
	}
	if !scan.Returning && p.Remaining > 0 {
		if offer := p.healthStep(); offer != nil {
			return offer, nil
		}
		if p.staysAtOrigin(trials) {
			return p.stay(record.Scanning, measureOrigin), nil
		}
		if offer := p.sweepStep(trials); offer != nil && p.leavesWayBack(offer.X) {
			return offer, nil
		}
	}
	return p.scanBackStep(trials)
}

// healthStep is the measurement by which a safe run checks a suspect reading, or nil. Until that is settled, no
// reading can make more settings safe.
func (p *planner) healthStep() *Offer {
	if !p.Task.Safe || !p.optimizer.rechecking() && !p.optimizer.Holding() {
		return nil
	}
	walk, err := p.ask()
	if err != nil {
		return nil
	}
	offer, _ := p.step(record.Walk{Purpose: record.Remeasure, To: walk.To, Proposal: engine.Proposal{Why: walk.Proposal.Why}})
	return offer
}

func (p *planner) staysAtOrigin(trials record.Trials) bool {
	n := p.repeats(trials)
	return n == len(trials) && slices.Equal(p.Present, p.Scan.Origin) && (n < p.noiseRepeats() || p.awaitsModel(trials))
}

// sweepStep is nil once neither side has a setting left that can be reached.
func (p *planner) sweepStep(trials record.Trials) *Offer {
	scan, space := p.Scan, p.Task.Space
	v := &space[scan.Knob]
	origin := scan.Origin[scan.Knob]
	for _, side := range []frontier{p.frontier(trials, +1), p.frontier(trials, -1)} {
		if side.closed {
			continue
		}
		ahead := slices.DeleteFunc(slices.Clone(scan.Settings), func(x float64) bool { return side.sign*(x-side.setting) <= 0 })
		if len(ahead) == 0 {
			continue
		}
		next := slices.MinFunc(ahead, func(a, b float64) int { return int(math.Copysign(1, side.sign*(a-b))) })
		covered := math.Abs(v.Encode(side.setting) - v.Encode(origin))
		finest := max(guard.FirstStride, min(covered, stride(v, scan.Settings))/scanRefinement)
		walk := record.Walk{Purpose: record.Scanning, To: scan.At(space, next), Proposal: engine.Proposal{Why: "scan " + v.Name}}
		if offer := p.stepBeyond(scan.At(space, side.setting), walk, finest); offer != nil && scan.Holds(space, offer.Walk.To) {
			return offer
		}
	}
	return nil
}

// awaitsModel reports whether a safe run must measure where it stands before anything can vouch for a step.
func (p *planner) awaitsModel(trials record.Trials) bool {
	return p.Task.Safe && p.repeats(trials) < mostRepeats && (!p.valid.Kept(p.Present) || p.predict(p.Present, &record.Walk{}) == nil)
}

// stepBeyond starts a walk to a setting or, if that is not known to be safe yet, as far towards it as is. From is the
// last setting reached on the way. The result is nil if no step of use is safe.
func (p *planner) stepBeyond(from engine.Point, walk record.Walk, finest float64) *Offer {
	space, there := p.Task.Space, *p.Situation
	there.Present = from
	for to := walk.To; ; walk.To = to {
		if offer, err := p.stepOverScanPoints(walk); err == nil {
			return offer
		}
		if record.OneStep(space, from, to) {
			to = there.partWay(to, 0.5)
		} else {
			to = p.router(&walk).Toward(from, to)
		}
		if !p.Task.Safe || to == nil || slices.Equal(to, walk.To) || distance(space, from, to) < finest {
			return nil
		}
	}
}

// stepOverScanPoints is step, but leads a walk of several steps over the scan's own settings, where it gives repeats, or else in even
// steps. Steps of max_step would land just beside them.
func (p *planner) stepOverScanPoints(walk record.Walk) (*Offer, error) {
	offer, err := p.step(walk)
	scan, space := p.Scan, p.Task.Space
	steps := guard.CountSteps(space, p.Present, record.Stop{X: walk.To})
	if err != nil || steps < 2 || !scan.Holds(space, p.Present) || p.Remaining < 2*steps {
		return offer, err
	}
	from, to := p.Present[scan.Knob], walk.To[scan.Knob]
	next, least := p.partWay(walk.To, 1/float64(steps)), 0.5/float64(steps)
	known := slices.Clone(scan.Settings)
	for _, t := range p.Trials[scan.Trials:] {
		known = append(known, t.Move.X[scan.Knob])
	}
	for _, setting := range known {
		if share, x := (setting-from)/(to-from), scan.At(space, setting); share > least && share < 1 && record.OneStep(space, p.Present, x) {
			next, least = x, share
		}
	}
	if next != nil && !slices.Equal(next, p.Present) {
		walk.Stops = []record.Stop{{X: next}, {X: walk.To}}
	}
	return p.step(walk)
}

// frontier is the farthest setting that a scan has measured on one side of its origin.
type frontier struct {
	sign, setting float64
	// closed is true if a safe run's reading on that side was not within the limits. So is the upper side
	// once the sweep has turned, or it might turn again and again.
	closed bool
}

func (p *planner) frontier(trials record.Trials, sign float64) frontier {
	scan := p.Scan
	origin := scan.Origin[scan.Knob]
	f := frontier{sign: sign, setting: origin}
	for _, t := range trials {
		x := t.Move.X[scan.Knob]
		if t.Purpose != record.Scanning || !scan.Holds(p.Task.Space, t.Move.X) {
			continue
		}
		f.closed = f.closed || sign > 0 && x < f.setting || sign*(x-origin) > 0 && p.Task.Safe && !t.Within
		f.setting = sign * max(sign*f.setting, sign*x)
	}
	return f
}

// leavesWayBack reports whether, after measuring at x, the budget still reaches the scan's origin.
func (p *planner) leavesWayBack(x engine.Point) bool {
	return guard.CountSteps(p.Task.Space, x, record.Stop{X: p.Scan.Origin}) < p.Remaining
}

func (p *planner) scanBackStep(trials record.Trials) (*Offer, error) {
	scan, space := p.Scan, p.Task.Space
	profile := scan.Profile(p.Problem, p.Measurements)
	walk, place := record.Walk{Purpose: record.ScanBack, To: scan.Origin}, "back to where the scan began"
	if scan.ToBest && profile.Best != nil {
		walk.To, place = scan.At(space, profile.Best.Setting), "to the scan's best setting"
	}
	walk.Proposal.Why = "go " + place
	name, covered := space[scan.Knob].Name, p.describeSweep(profile)
	switch {
	case slices.Equal(p.Present, walk.To):
		return nil, &Over{Outcome: fmt.Sprintf("%s. The knob has gone %s", covered, place)}
	case p.Remaining <= 0:
		return nil, &Over{fmt.Sprintf("%s. No budget is left to take %s %s", covered, name, place), true}
	}
	offer, err := p.stepOverScanPoints(walk)
	if refused(err) || p.repeats(trials) > mostRepeats {
		return nil, &Over{fmt.Sprintf("%s. No way %s is known to be safe and within max_step, so %s stays where it is", covered, place, name), true}
	}
	return offer, err
}

// describeSweep says what a scan has covered, and why not all that was asked.
func (p *planner) describeSweep(profile *record.Profile) string {
	scan := p.Scan
	v := &p.Task.Space[scan.Knob]
	if len(profile.Points) == 0 {
		return "the scan of " + v.Name + " has measured nothing"
	}
	low, high := profile.Points[0].Setting, profile.Points[len(profile.Points)-1].Setting
	text := fmt.Sprintf("the scan of %s has covered %s to %s", v.Name, record.Briefly(v, low), record.Briefly(v, high))
	switch crossed := slices.ContainsFunc(profile.Points, func(point record.ScanPoint) bool { return !point.Within }); {
	case low <= scan.Settings[0] && high >= slices.Max(scan.Settings):
		return text
	case scan.CalledOff:
		return text + ", and was then ended"
	case p.Remaining <= 1:
		return text + ", which is all that the budget allowed"
	case p.Task.Safe && crossed:
		return text + ", where a reading was not within the limits"
	case p.Task.Safe:
		return text + ": farther out is not known to be safe"
	}
	return text + ": the rules, the ranges or max_step allow no more"
}
