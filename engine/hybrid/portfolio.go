package hybrid

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/line"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/region"
	"github.com/vernier/vernier/engine/search"
)

// The members of a portfolio.
const (
	byBO = iota
	byLines
	byTrust
	members
)

// Each member's share of the measurements goes with its leastShare plus its share of the recent gains, which
// fade by gainMemory a step. So each keeps enough to show that it has become the better one. The trust region
// keeps more, and its gains weigh more, since its steps that gain nothing still teach it the metric.
var leastShare, gainWeight = [members]float64{0.15, 0.15, 0.6}, [members]float64{1, 1, 2.5}

// A trust region below polishRadius only polishes one optimum, which can wait for the share polishFrom of the
// budget. Until then its gains do not count, and lines look for a better optimum.
const polishRadius, polishFrom = 0.05, 0.75

var leastShareBesidePolish = [members]float64{0.15, 0.45, 0.15}

const (
	gainMemory = 0.9
	// bo works alone for openingSteps, so that the others start from a fair point.
	openingSteps = 10
	// A claim is bounded, so that no member gets a long run of turns.
	mostCredit = 2
	// With noise, linebo needs leastLineBudget and lineBudgetPerKnob to average it out. It then does as
	// well alone as the two by turns, at a fifth of the cost. With less, bo makes more of each reading.
	leastLineBudget, lineBudgetPerKnob = 20, 10
)

// findings are what a portfolio is built on.
type findings struct {
	exact, noisy bool
	// epoch is the first result that the portfolio hears of.
	epoch int
	knobs []int
}

// portfolio is bo, linebo and a trust region on the knobs that matter. All hear every result.
type portfolio struct {
	findings
	subspace
	task engine.Task
	bo   *search.Search
	line engine.Method
	// trust is nil unless the readings and the knobs suit one.
	trust       *trustRegion
	exploration exploration
	told        int

	// gains holds what each member's recent measurements gained, and credits its claim on the next one.
	gains, credits [members]float64
	// lowest is the best reading.
	lowest float64
	// lineBusy is linebo's proposal that has no result yet: it cannot make a second one.
	lineBusy []float64
	hasLines bool
}

// sharedSettings are those that make sense for the portfolio as a whole.
func sharedSettings() (shared []engine.Setting) {
	for _, s := range line.LineBO.Settings {
		switch s.Key {
		case "acquisition", "beta", "kernel", "lengthscale", "noise", "window":
			s.Default = "" // each member keeps its own
			shared = append(shared, s)
		case "oracle", region.ExcursionSetting.Key:
			shared = append(shared, s)
		}
	}
	return shared
}

func newPortfolio(task engine.Task, given engine.Settings, f findings, rest []float64) *portfolio {
	p := &portfolio{findings: f, subspace: newSubspace(task, f.knobs, rest), told: f.epoch, lowest: math.Inf(1)}
	p.task = p.subspace.task(task)
	if f.epoch > 0 {
		p.task.Start, p.task.Seed, p.task.Budget = nil, task.Seed+uint64(f.epoch)<<32, task.Budget-f.epoch
	}
	if f.exact {
		p.task.Noise, p.task.Limits = 0, slices.Clone(task.Limits)
		for k := range p.task.Limits {
			p.task.Limits[k].Noise = 0
		}
		p.trust = newTrustRegion(&p.task)
	}
	p.exploration.excursion = region.NewExcursion(p.task, given)
	// Neither member can refuse a task.
	bo, _ := search.BO.New(p.task, search.BO.Complete(given))
	p.bo = bo.(*search.Search)
	p.line, _ = line.LineBO.New(p.task, line.LineBO.Complete(given))
	return p
}

func (p *portfolio) catchUp(history []engine.Observation) {
	for ; p.told < len(history); p.told++ {
		o, proposer := p.observation(history[p.told]), byBO
		switch {
		case o.Line != nil:
			proposer, p.hasLines = byLines, true
		case !o.Imported && (p.due(byTrust) || p.task.Parallel > 1) && p.trust.judge(o):
			proposer = byTrust
		}
		p.bo.Tell(o)
		p.line.Tell(o)
		p.trust.tell(o)
		p.exploration.tell(o)
		if p.task.Parallel <= 1 || engine.SamePoint(o.Sent(), p.lineBusy) {
			p.lineBusy = nil
		}
		p.account(o, proposer)
	}
}

// account credits a result's gain to the member that proposed it, and shares out the claim on the next one.
func (p *portfolio) account(o engine.Observation, proposer int) {
	gain := 0.0
	if o.Feasible() && o.Y < p.lowest {
		if !math.IsInf(p.lowest, 1) && p.exact { // a lucky reading is no gain
			gain = math.Sqrt(p.lowest - o.Y) // so that one large gain does not decide
		}
		p.lowest = o.Y
	}
	if p.told-p.epoch < openingSteps {
		return
	}
	floats.Scale(gainMemory, p.gains[:])
	p.gains[proposer] += gainWeight[proposer] * gain
	shares := leastShare
	if p.trust.ready() && p.trust.search.Radius() < polishRadius && float64(p.told-p.epoch) < polishFrom*float64(p.task.Budget) {
		shares, p.gains[byTrust] = leastShareBesidePolish, 0
	}
	if total := floats.Sum(p.gains[:]); total > 0 && engine.Finite(total) {
		floats.AddScaled(shares[:], 1/total, p.gains[:])
	}
	if !p.trust.ready() {
		shares[byTrust] = 0
	}
	if onlyChoices(&p.task) || !p.exact && !p.noisy {
		shares[byLines] = 0
	}
	p.credits[proposer]--
	for k, share := range shares {
		p.credits[k] = min(max(p.credits[k]+share/floats.Sum(shares[:]), -mostCredit), mostCredit)
	}
}

// due reports whether a member is owed a turn, and sooner than bo, which can always take one.
func (p *portfolio) due(member int) bool { return p.credits[member] > max(p.credits[byBO], 0) }

// linesOnly reports whether noise leaves the whole run to linebo.
func (p *portfolio) linesOnly() bool { return p.noisy && suitsLines(&p.task) }

// onlyChoices reports whether every knob is discrete and some have no order. A line is then no more than a
// change of one choice, and bo weighs all of those.
func onlyChoices(task *engine.Task) bool {
	return len(task.Space.Choices(task.Box)) > 0 && !slices.ContainsFunc(task.Box.Free(), func(i int) bool { return task.Space[i].Count() == 0 })
}

// suitsLines reports whether the budget is enough for linebo, or more than bo's model could hold.
func suitsLines(task *engine.Task) bool {
	needed := leastLineBudget
	for _, i := range task.Box.Free() {
		// Each value without an order must be tried by itself, like a knob.
		needed += lineBudgetPerKnob * max(len(task.Space[i].Labels), 1)
	}
	return task.Budget+task.Earlier.Count() >= min(needed, model.GlobalSchedule.Window)
}

// ask gives the turn to the member with the best claim that has a point to propose. Lines wait while the
// opening tests are under way.
func (p *portfolio) ask(ctx context.Context, testing bool) (proposal engine.Proposal, err error) {
	if p.linesOnly() {
		proposal, err = p.exploration.next(ctx, &p.task, p.line)
	}
	if proposal.X == nil && p.due(byTrust) && p.credits[byTrust] >= p.credits[byLines] {
		proposal = p.trust.offer()
	}
	if proposal.X == nil && err == nil && !testing && (p.linesOnly() || p.due(byLines)) {
		proposal, err = p.askLines(ctx)
	}
	if proposal.X != nil {
		p.bo.Await(proposal.X)
	} else if err == nil {
		proposal, err = p.bo.Ask(ctx)
	}
	return proposal, err
}

// askLines returns no point if linebo is busy or has none. Beside bo, it has no use for points off its lines.
func (p *portfolio) askLines(ctx context.Context) (engine.Proposal, error) {
	if p.lineBusy != nil {
		return engine.Proposal{}, nil
	}
	proposal, err := p.line.Ask(ctx)
	if errors.Is(err, engine.ErrExhausted) || err == nil && proposal.Line == nil && !p.linesOnly() {
		return engine.Proposal{}, nil
	}
	p.lineBusy, p.hasLines = proposal.X, true
	return proposal, err
}

// askAimed gives linebo the turn, along a knob of the whole task.
func (p *portfolio) askAimed(ctx context.Context, knob int) (engine.Proposal, error) {
	if p.kept != nil {
		knob = slices.Index(p.kept, knob)
	}
	p.line.(engine.Aimer).Aim(knob)
	proposal, err := p.line.Ask(ctx)
	p.lineBusy, p.hasLines = proposal.X, p.hasLines || proposal.Line != nil
	return proposal, err
}

func (p *portfolio) reject(x []float64) {
	x = p.project(x)
	if engine.SamePoint(x, p.lineBusy) {
		p.lineBusy = nil
	}
	p.trust.claim(x)
	p.bo.Reject(x)
	p.line.Reject(x)
}

// leader is the member whose model speaks for the portfolio.
func (p *portfolio) leader() engine.Method {
	if p.linesOnly() {
		return p.line
	}
	return p.bo
}
