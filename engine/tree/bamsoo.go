package tree

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/model"
)

// BaMSOO is Bayesian multi-scale optimistic optimisation (Wang et al., 2014).
var BaMSOO = engine.Spec{
	Name: "bamsoo", Summary: "SOO that skips the points which a model rules out; for exact measurements and a few knobs",
	Abilities: abilities,
	Settings: []engine.Setting{
		childrenSetting("2"),
		depthSetting("1"),
		gp.KernelSetting(gp.RBF),
		{Key: "lengthscale", Min: 1e-4, Max: 1e4, Help: "the model's lengthscale, in unit-cube lengths; fitted for each knob if not set"},
		{Key: "beta", Min: 0.01, Max: 1e16, Help: "width of the band, in deviations; grows by the paper's rule if not set"},
		{Key: "skips", Default: "200", Max: 1e4, Whole: true, Help: "most nodes skipped in a row; the next is measured to test the model"},
		model.WindowSetting(bamsooSchedule),
	},
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) {
		return newMethod(task, s.Number("children", 2), func(t *tree) {
			b := bamsoo{
				tree: t, model: newPredictor(t.Run, task, s), beta: s.Number("beta", 0), patience: int(s.Number("skips", 200)),
				onGrid: slices.Max(t.Spacing) > 0,
			}
			b.model.add(t.point(0), t.nodes[0].value)
			if t.Start != nil && !t.Known(t.Start) {
				b.model.add(t.Start, t.Measure(t.Start))
			}
			sweep(t, s.Number("depth", 1), b.evaluate)
		})
	},
}

type bamsoo struct {
	*tree
	model predictor
	beta  float64
	// skips counts the nodes skipped since the last measurement, up to patience.
	skips, patience int
	onGrid          bool
}

// evaluate is lines 10 to 22 of algorithm 3.
func (b *bamsoo) evaluate(first int32) {
	for i := first; i < first+b.children; i++ {
		switch {
		case b.nodes[i].state != engine.NodePending:
		case b.onGrid && b.Known(b.point(i)):
			b.settle(i, b.Measure(b.point(i)))
		default:
			b.skipOrMeasure(i)
		}
	}
}

func (b *bamsoo) skipOrMeasure(i int32) {
	b.Checkpoint()
	belief, beta := b.model.predict(b.point(i)), b.band(i+1)
	record, _ := b.Span()
	ruledOut := belief.Mean-beta*belief.SD > record
	if n := &b.nodes[i]; ruledOut && b.skips < b.patience {
		n.value, n.state = belief.Mean+beta*belief.SD, engine.NodeSkipped
		b.levels[n.depth].Skipped++
		b.skips++
		return
	}
	c := &b.trace.choice
	c.Belief, c.Beta, c.Record, c.Skips, c.Forced = belief, beta, record, b.skips, ruledOut
	switch {
	case ruledOut:
		b.Why = "test the model after many skips"
	case math.IsNaN(belief.Mean):
		b.Why, c.Record = "gather points for the model", math.NaN()
	default:
		b.Why = "the model says that this cell's middle could be best"
	}
	y := b.Measure(b.point(i))
	b.settle(i, y)
	b.model.add(b.point(i), y)
	b.skips = 0
}

// band is B_N for the N-th node, unless the user has set a constant.
func (b *bamsoo) band(n int32) float64 {
	if b.beta > 0 {
		return b.beta
	}
	return math.Sqrt(2 * math.Log(math.Pi*math.Pi*float64(n)*float64(n)/(6*risk)))
}
