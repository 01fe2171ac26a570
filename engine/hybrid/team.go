package hybrid

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/line"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/region"
	"github.com/vernier/vernier/engine/search"
)

const (
	// bo works alone for openingSteps, so that lines start from a fair point.
	openingSteps = 10
	// linebo then gets from leastShare to mostShare of the measurements, by the members' gains, which
	// fade by gainMemory a step. Each keeps enough to show that it has become the better one.
	leastShare, mostShare, gainMemory = 0.2, 0.7, 0.9
	// The share sharedCredit of bo's gains counts for linebo, whose results it builds on.
	sharedCredit = 0.2
	// A gain under trifleShare of that since the opening hardly matters.
	trifleShare = 0.01
	// linebo's claim is bounded, so that neither member gets a long run of turns.
	leastCredit, mostCredit = -1, 2
	// With noise, linebo needs leastLineBudget and lineBudgetPerKnob to average it out. It then does as
	// well alone as the two by turns, at a fifth of the cost. With less, bo makes more of each reading.
	leastLineBudget, lineBudgetPerKnob = 20, 10
	// Scouting looks at the latest readingsKept.
	readingsKept = 500
)

// premises are what a team is built on.
type premises struct {
	exact, noisy bool
	// epoch is the first result that the team hears of.
	epoch int
	knobs []int
}

// team is bo, linebo and a trust region on the knobs that matter. All hear every result.
type team struct {
	premises
	subspace
	task       engine.Task
	wide, line engine.Method
	// region is nil unless the readings and the knobs suit one.
	region    *trustRegion
	excursion *region.Excursion
	told      int
	// scouted is the count of results at the last scouting step; readings are the latest values.
	scouted  int
	readings []float64

	// gains holds what each member's recent measurements gained, bo first. Credit is linebo's claim
	// on the next measurement.
	gains  [2]float64
	credit float64
	// lowest is the best reading, and opened the best of the opening steps.
	lowest, opened float64
	// lineBusy is linebo's proposal that has no result yet: it cannot make a second one.
	lineBusy []float64
	hasLines bool
}

// sharedSettings are those that make sense for the team as a whole.
func sharedSettings() (shared []engine.Setting) {
	for _, s := range line.LineBO.Settings {
		if slices.Contains([]string{"oracle", "acquisition", "beta", "kernel", "lengthscale", "noise", "window", region.ExcursionSetting.Key}, s.Key) {
			if s.Key != "oracle" && s.Key != region.ExcursionSetting.Key {
				s.Default = "" // each member keeps its own
			}
			shared = append(shared, s)
		}
	}
	return shared
}

func newTeam(task engine.Task, given engine.Settings, p premises, rest []float64) *team {
	t := &team{premises: p, subspace: newSubspace(task, p.knobs, rest), told: p.epoch, lowest: math.Inf(1)}
	t.task = t.subspace.task(task)
	if p.exact {
		t.task.Noise, t.task.Limits = 0, slices.Clone(task.Limits)
		for k := range t.task.Limits {
			t.task.Limits[k].Noise = 0
		}
	}
	if p.epoch > 0 {
		t.task.Start, t.task.Seed, t.task.Budget = nil, task.Seed+uint64(p.epoch)<<32, task.Budget-p.epoch
	}
	t.excursion = region.NewExcursion(t.task, given)
	t.wide, t.line = build(search.BO, t.task, given), build(line.LineBO, t.task, given)
	if p.exact {
		t.region = newTrustRegion(&t.task)
	}
	return t
}

func build(spec engine.Spec, task engine.Task, given engine.Settings) engine.Method {
	settings := engine.Settings{}
	for _, s := range spec.Settings {
		settings[s.Key] = s.Default
		if given[s.Key] != "" {
			settings[s.Key] = given[s.Key]
		}
	}
	member, _ := spec.New(task, settings) // neither member can refuse
	return member
}

func (t *team) catchUp(history []engine.Observation) {
	for ; t.told < len(history); t.told++ {
		o := t.observation(history[t.told])
		t.wide.Tell(o)
		t.line.Tell(o)
		t.excursion.Tell(o)
		if t.task.Parallel <= 1 || engine.SamePoint(o.Sent(), t.lineBusy) {
			t.lineBusy = nil
		}
		t.account(o, t.region.tell(o, &t.task))
		if !o.Failed() {
			t.readings = append(t.readings[max(len(t.readings)-readingsKept, 0):], o.Y)
		}
	}
}

// account credits a result's gain to the member that proposed it, and lets linebo earn its next turn.
// The trust region keeps its own account.
func (t *team) account(o engine.Observation, byRegion bool) {
	member, gain := 0, 0.0
	if o.Line != nil {
		member, t.credit, t.hasLines = 1, t.credit-1, true
	}
	if o.Feasible() && o.Y < t.lowest {
		if !math.IsInf(t.lowest, 1) {
			gain = t.lowest - o.Y
		}
		t.lowest = o.Y
	}
	if t.told-t.epoch < openingSteps || math.IsInf(t.opened, 1) {
		t.opened = t.lowest
	}
	if t.told-t.epoch < openingSteps || byRegion {
		return
	}
	t.gains[0], t.gains[1] = gainMemory*t.gains[0], gainMemory*t.gains[1]
	t.gains[member] += math.Sqrt(gain) // so that one large gain does not decide
	// When neither gains anything that matters, bo has the better chance of finding something new.
	trifle := 0.0
	if t.lowest < t.opened {
		trifle = math.Sqrt(trifleShare * (t.opened - t.lowest))
	}
	share := 0.5
	if total := t.gains[0] + t.gains[1] + trifle; total > 0 {
		share = (t.gains[1] + sharedCredit*t.gains[0]) / total
	}
	if t.noisy {
		share = 0.5 // a lucky reading is no gain
	}
	t.credit = min(max(t.credit+leastShare+(mostShare-leastShare)*share, leastCredit), mostCredit)
}

// linesOnly reports whether noise leaves the whole run to linebo.
func (t *team) linesOnly() bool { return t.noisy && suitsLines(&t.task) }

// isScreen reports whether every knob is discrete and some have no order. A line is then no more than a
// change of one choice, and bo weighs all of those.
func isScreen(task *engine.Task) bool {
	free := task.Box.Free()
	return slices.ContainsFunc(free, func(i int) bool { return task.Space[i].Labels != nil }) &&
		!slices.ContainsFunc(free, func(i int) bool { return task.Space[i].Count() == 0 })
}

// suitsLines reports whether the budget is enough for linebo, or more than bo's model could hold.
func suitsLines(task *engine.Task) bool {
	needed := leastLineBudget
	for _, i := range task.Box.Free() {
		// Each value without an order must be tried by itself, like a knob.
		needed += lineBudgetPerKnob * max(len(task.Space[i].Labels), 1)
	}
	return task.Budget >= min(needed, model.GlobalSchedule.Window)
}

func (t *team) ask(ctx context.Context, elsewhere []float64) (engine.Proposal, error) {
	if p, err := t.scout(ctx); err != nil {
		return p, err
	} else if p.X != nil {
		return t.proposal(p), nil
	}
	if p := t.region.offer(); p.X != nil {
		return t.proposal(p), nil
	}
	if t.lineBusy == nil && elsewhere == nil && (t.linesOnly() || (t.exact || t.noisy) && t.credit >= 1 && !isScreen(&t.task)) {
		p, err := t.line.Ask(ctx)
		if err == nil && (p.Line != nil || t.linesOnly()) {
			t.lineBusy, t.hasLines = p.X, true
			return t.proposal(p), nil
		}
		if err != nil && !errors.Is(err, engine.ErrExhausted) {
			return p, err
		}
	}
	for {
		p, err := t.wide.Ask(ctx)
		if err != nil {
			return p, err
		}
		if taken := engine.SamePoint(p.X, t.lineBusy) || engine.SamePoint(t.lift(p.X), elsewhere); !taken {
			return t.proposal(p), nil
		}
	}
}

func (t *team) reject(x []float64) {
	x = t.project(x)
	if engine.SamePoint(x, t.lineBusy) {
		t.lineBusy = nil
	}
	t.region.reject(x)
	t.wide.Reject(x)
	t.line.Reject(x)
}

// leader is the member whose model speaks for the team.
func (t *team) leader() engine.Method {
	if t.linesOnly() {
		return t.line
	}
	return t.wide
}

func (t *team) best(ctx context.Context) (*engine.Estimate, error) {
	best, err := t.leader().Best(ctx)
	if best == nil {
		return nil, err
	}
	return &engine.Estimate{X: t.lift(best.X), Belief: best.Belief}, err
}
