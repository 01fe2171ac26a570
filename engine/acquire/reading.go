package acquire

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/utility"
)

const (
	// firstImprovement is the gain that PI asks for, in the model's units, over the number of results.
	firstImprovement = 0.1
	// smoothing rounds off the corner of UCB's improvement at 0.
	smoothing = 1e-3
	// infeasibleCost puts a point whose sample crosses a limit after all that keep them.
	infeasibleCost = 1e6
)

// words holds each acquisition function's name, and the reason for its proposals.
var words = map[string]struct{ name, why string }{
	"ei": {"expected improvement", "highest expected improvement"}, "pi": {"chance of improvement", "highest chance of improvement"},
	"ucb": {"optimistic bound", "best optimistic bound"}, "ts": {"a sample of the model", "best point of a sample of the model"},
}

// Reading is the Acquisition for one objective: EI, PI, UCB or Thompson sampling, within Lipschitz bounds if
// the settings ask for those.
type Reading struct {
	task    *engine.Task
	utility *utility.Reading
	model   *model.Model
	kind    string
	beta    float64
	// envelope is nil without bounds. It holds the model's first so many results.
	envelope *Envelope
	bounded  int
	// One step in randomEvery is random, unless that is 0.
	randomEvery int
}

// NewReading reads Setting, BoundsSettings, beta and random_every.
func NewReading(task *engine.Task, u *utility.Reading, s engine.Settings) *Reading {
	return &Reading{
		task: task, utility: u, model: u.Models()[0], kind: cmp.Or(s["acquisition"], "ei"), beta: s.Number("beta", 2),
		envelope: NewEnvelope(s), randomEvery: int(s.Number("random_every", 0)),
	}
}

func (a *Reading) String() string {
	if a.envelope != nil {
		return words[a.kind].name + ", within Lipschitz bounds"
	}
	return words[a.kind].name
}

// Choose implements Acquisition.
func (a *Reading) Choose(ctx context.Context, r Round) engine.Proposal {
	a.updateBounds()
	if a.randomEvery > 0 && (r.Count+1)%a.randomEvery == 0 {
		if x := a.randomStep(r); x != nil {
			return engine.Proposal{X: x, Why: "a random point that the bounds do not rule out"}
		}
	}
	floor := math.Inf(-1)
	if best, found := a.utility.Incumbent(); found {
		floor = best
	}
	defer a.utility.Models().Assume(slices.Concat(r.Pending, r.Rejected), floor)()
	x := r.best(ctx, a.function(a.kind, r.Random))
	if x == nil && a.envelope != nil {
		// The bounds reject every value if the band is far too wide. Truncated EI needs no band.
		x = r.best(ctx, a.function("ei", nil))
	}
	return engine.Proposal{X: x, Why: words[a.kind].why}
}

// Show implements Acquisition.
func (a *Reading) Show(s *engine.Survey, points [][]float64) {
	a.updateBounds()
	switch f := a.function(a.kind, engine.Stream(a.task.Seed, len(a.model.History()))); {
	case len(points) == 0:
	case a.kind == "ei" || a.kind == "pi":
		f.show(s, words[a.kind].name, points)
	case a.kind == "ucb" || len(points) <= candidateCount: // a joint sample costs the cube of their number
		s.Acquisition, s.AcquisitionName = f.at(points), words[a.kind].name
	}
	for j := 0; j < len(points) && a.envelope != nil; j++ {
		lower, upper := a.envelope.At(points[j])
		s.Lower, s.Upper = append(s.Lower, lower), append(s.Upper, upper)
	}
}

// function returns one kind of acquisition function. Its climbs know nothing of the bounds.
func (a *Reading) function(kind string, random *rand.Rand) function {
	models := a.utility.Models()
	if kind == "ts" {
		return function{at: func(points [][]float64) []float64 { return a.sample(points, random) }}
	}
	if _, found := a.utility.Incumbent(); !found {
		return constrained(models, func() gain { return noGain }, false)
	}
	plain := func(_ []float64, beliefs []engine.Belief, slopes []slope, _ []float64) float64 {
		value, byMean, bySD := a.gain(kind, beliefs[0])
		if slopes != nil {
			slopes[0] = slope{byMean, bySD}
		}
		return value
	}
	bounded := func(x []float64, beliefs []engine.Belief, _ []slope, _ []float64) float64 {
		return a.withinBounds(kind, x, beliefs[0], -UCB(beliefs[0], a.beta))
	}
	f := constrained(models, func() gain { return plain }, false)
	if a.envelope != nil {
		f.at = constrained(models, func() gain { return bounded }, false).at
	}
	return f
}

// gain scores a belief about the objective. Where there are limits it is a logarithm.
func (a *Reading) gain(kind string, b engine.Belief) (value, byMean, bySD float64) {
	switch {
	case kind == "ei":
		return LogEI(b, a.target(kind))
	case kind == "pi":
		return LogPI(b, a.target(kind))
	case len(a.model.Constraints()) == 0:
		return UCB(b, a.beta), -1, a.beta
	}
	// The optimistic improvement, made smooth and positive.
	value, byMean, _ = LogEI(engine.Belief{Mean: -UCB(b, a.beta), SD: smoothing}, a.target(kind))
	return value, byMean, -a.beta * byMean
}

// target is the value to beat. PI is asked for a real gain, or it would creep by ever smaller steps.
func (a *Reading) target(kind string) float64 {
	best, _ := a.utility.Incumbent()
	if kind == "pi" {
		return best - max(a.model.Noise(), firstImprovement/float64(len(a.model.History())))
	}
	return best
}

// sample is Thompson sampling, which draws the limits too.
func (a *Reading) sample(points [][]float64, random *rand.Rand) []float64 {
	_, found := a.utility.Incumbent()
	scores := a.model.Objective().At(points).Sampler()(0, random)
	for j, value := range scores {
		scores[j] = -value
		if a.envelope != nil && found {
			scores[j] = a.withinBounds("ts", points[j], engine.Belief{}, value)
		}
	}
	for _, limit := range a.model.Constraints() {
		for j, value := range limit.At(points).Sampler()(0, random) {
			if excess := value - limit.Bound(0); excess > 0 {
				scores[j] -= infeasibleCost * (1 + excess)
			}
		}
	}
	return scores
}

func (a *Reading) updateBounds() {
	for results := a.model.History(); a.bounded < len(results); a.bounded++ {
		a.envelope.Add(*results[a.bounded])
	}
}

// withinBounds is the score under the Lipschitz bounds. Value is the optimistic bound, or the sample.
func (a *Reading) withinBounds(kind string, x []float64, b engine.Belief, value float64) float64 {
	lower, upper := a.envelope.At(x)
	score := a.envelope.Score(kind, b, value, a.target(kind), a.model.FromUnits(lower), a.model.FromUnits(upper))
	if kind == "ucb" && len(a.model.Constraints()) > 0 && engine.Finite(score) {
		score, _, _ = a.gain(kind, engine.Belief{Mean: -score})
	}
	return score
}

// randomStep is the Lipschitz paper's random exploration: a uniform point whose bound beats the best value.
func (a *Reading) randomStep(r Round) []float64 {
	const tries = 2000
	lowest := a.utility.Lowest()
	for range tries {
		x, lower := r.Region.Wide(1, r.Random)[0], math.Inf(-1)
		if a.envelope != nil {
			lower, _ = a.envelope.At(x)
		}
		if (lowest == nil || lower < lowest.Mean) && r.Informative(x) {
			return x
		}
	}
	return nil
}
