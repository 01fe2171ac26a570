package region

import (
	"math"
	"testing"

	"github.com/vernier/vernier/engine"
)

var along = []float64{1, 0}

func problem() engine.Problem {
	return engine.Problem{Space: engine.Space{{High: 1}, {High: 1}}, Start: engine.Point{0, 0}}
}

// probe reads the start, and then steps as far as it may along the first knob. It returns the worst reading.
func probe(b *Excursion, steps int, f func(x float64) float64) (worst float64) {
	b.Tell(engine.Observation{X: []float64{0, 0}, Y: f(0)})
	for range steps {
		x := min(b.Reach(along), 1)
		b.Tell(engine.Observation{X: []float64{x, 0}, Y: f(x)})
		worst = max(worst, f(x))
	}
	return worst
}

func bound(p engine.Problem) *Excursion {
	return NewExcursion(p.Task(100, 1), engine.Settings{ExcursionSetting.Key: ExcursionSetting.Default})
}

func TestTheRadiusSettlesWhereAParabolaReachesTheTolerance(t *testing.T) {
	for _, unit := range []float64{1e-9, 1e9} {
		b := bound(problem())
		worst := probe(b, 30, func(x float64) float64 { return unit * (1 + 75*x*x) })
		if math.Abs(b.Reach(along)-0.2) > 0.005 || worst > 4.1*unit {
			t.Errorf("unit %g: the radius is %g, after a reading of %g", unit, b.Reach(along), worst)
		}
	}
}

func TestHarmlessGroundIsSoonAllOpen(t *testing.T) {
	for _, level := range []float64{0, -1} {
		b := bound(problem())
		probe(b, 9, func(x float64) float64 { return level * (1 - x) })
		if box := b.Box(b.task.Box); box.High[0] != 1 || box.High[1] != 1 || b.Exceeded() {
			t.Errorf("from %g: the box is %v", level, box)
		}
	}
}

func TestNoiseAtAStartOfZeroIsNoExcursion(t *testing.T) {
	b := bound(problem())
	for _, y := range []float64{0.001, 0.2, 0.1} {
		b.Tell(engine.Observation{X: []float64{0, 0}, Y: y})
	}
	b.Tell(engine.Observation{X: []float64{0.05, 0}, Y: 0.4})
	if b.Exceeded() {
		t.Error("it was taken for one")
	}
}

func TestOnlyAWorkingStartWithoutMaxStepBoundsASearch(t *testing.T) {
	noStart, stepped, failed := problem(), problem(), bound(problem())
	noStart.Start = nil
	stepped.Space = engine.Space{{High: 1, MaxStep: 0.1}, {High: 1, MaxStep: 0.1}}
	failed.Tell(engine.Observation{X: []float64{0, 0}, Y: math.NaN()})
	for i, b := range []*Excursion{bound(noStart), bound(stepped), failed} {
		if !math.IsInf(b.Reach(along), 1) {
			t.Errorf("case %d has a radius of %g", i, b.Reach(along))
		}
	}
}
