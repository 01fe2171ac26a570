package sequence

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
)

func taskOf(space ...engine.Variable) engine.Task {
	return (&engine.Problem{Space: space}).Task(100, 1)
}

var unit = engine.Variable{High: 1}

func ask(t interface{ Fatal(...any) }, m *Method) []float64 {
	p, err := m.Ask(context.Background())
	if err != nil && !errors.Is(err, engine.ErrExhausted) {
		t.Fatal(err)
	}
	return p.X
}

// wander's next point depends on all the values before it.
func wander(r *Run) {
	random, u := engine.Stream(7, 0), make([]float64, r.Dim)
	for {
		y := r.Tame(r.Measure(u))
		for i := range u {
			_, u[i] = math.Modf(u[i] + math.Abs(y) + random.Float64())
		}
	}
}

func TestRebuiltMethodGoesOnWhereTheOldOneWas(t *testing.T) {
	knobs := []engine.Variable{
		{Low: -3, High: 0.7}, {Low: 1e9, High: 1e9 + 1}, {Low: 1e-6, High: 0.1, Log: true}, {Low: 5, High: 5},
		{Low: 1, High: 9, Step: 1, Log: true}, {High: 1, Labels: []any{"a", "b"}},
	}
	rapid.Check(t, func(t *rapid.T) {
		task := taskOf(rapid.SliceOfN(rapid.SampledFrom(knobs), 1, 3).Draw(t, "space")...)
		task.Start = task.Space.Encode(task.Space.Decode(task.Draw(engine.Stream(3, 0))))
		old, rebuilt := New(task, wander), New(task, wander)
		var seen [][]float64
		for i, fate := range rapid.SliceOfN(rapid.IntRange(0, 3), 0, 30).Draw(t, "fates") {
			x := ask(t, old)
			if x == nil {
				break
			}
			sent := task.Space.Encode(task.Space.Decode(x))
			if slices.ContainsFunc(seen, func(s []float64) bool { return slices.Equal(s, sent) }) {
				t.Fatal("asked twice for", x)
			}
			seen = append(seen, sent)
			for _, m := range []*Method{old, rebuilt} {
				switch fate {
				case 0:
					m.Reject(sent)
				case 1:
					m.Tell(engine.Observation{X: sent, Y: math.NaN()})
				default:
					m.Tell(engine.Observation{X: task.Box.Low, Asked: sent, Y: math.Sin(float64(i))})
				}
			}
		}
		if a, b := ask(t, old), ask(t, rebuilt); !slices.Equal(a, b) {
			t.Fatal(a, b)
		}
	})
}

func TestNearbyPointsShareAFingerprint(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		u := awayFromEdge(rapid.Float64Range(0, 1).Draw(t, "u"))
		if fingerprint([]float64{u}) != fingerprint([]float64{u + rapid.Float64Range(-1e-11, 1e-11).Draw(t, "error")}) {
			t.Fatal("they differ")
		}
	})
}

func TestStuckAlgorithmStillUsesUpTheGrid(t *testing.T) {
	m := New(taskOf(engine.Variable{High: 29, Step: 1}, engine.Variable{High: 2, Step: 1}), func(r *Run) {
		for {
			r.Measure([]float64{0.5, math.NaN()})
		}
	})
	count := 0
	for x := ask(t, m); x != nil && count < 1000; x = ask(t, m) {
		m.Tell(engine.Observation{X: x})
		count++
	}
	if count != 90 {
		t.Errorf("%d measurements of 90 points", count)
	}
}

func TestBatchIsHandedOutInTurnAndRanked(t *testing.T) {
	var got []float64
	m := New(taskOf(unit), func(r *Run) { got = r.MeasureAll([][]float64{{0}, {0.25}, {0}, {0.5}, {1}}) })
	m.Tell(engine.Observation{X: []float64{0}, Y: 1e30, Imported: true})
	if order := slices.Concat(ask(t, m), ask(t, m), ask(t, m), ask(t, m)); !slices.Equal(order, []float64{0.25, 0.5, 1, 0.25}) {
		t.Fatal(order)
	}
	m.Tell(engine.Observation{X: []float64{1}, Y: -9, G: []float64{math.NaN()}})
	m.Tell(engine.Observation{X: []float64{0.5}, Y: -9, G: []float64{2e-9}})
	m.Tell(engine.Observation{X: []float64{0.25}, Y: -9, G: []float64{1e-9}})
	m.Tell(engine.Observation{X: []float64{1.5}, Y: -9})
	if ask(t, m) != nil || got[0] != 1e30 || got[2] != 1e30 || Usable(got[1]) || !(got[1] < got[3] && got[3] < got[4]) {
		t.Error(got)
	}
	if best, _ := m.Best(t.Context()); best.X[0] != 0 {
		t.Error("the best point is", best.X)
	}
}

func TestRepeatMeasuresAgainAndBestIsTheMean(t *testing.T) {
	var got []float64
	m := New(taskOf(unit), func(r *Run) {
		r.Repeat = true
		got = []float64{r.Measure([]float64{0}), r.Measure([]float64{1}), r.Measure([]float64{0})}
	})
	for _, y := range []float64{1, 2, 5} {
		m.Tell(engine.Observation{X: ask(t, m), Y: y})
	}
	if best, _ := m.Best(t.Context()); ask(t, m) != nil || !slices.Equal(got, []float64{1, 2, 5}) || best.Mean != 2 {
		t.Error(got, best)
	}
}

func TestCancelledComputationIsRunAgain(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	m := New(taskOf(unit), func(r *Run) {
		u := 0.0
		r.Compute(func(ctx context.Context) {
			cancel()
			if ctx.Err() == nil {
				u = 0.75
			}
		})
		r.Measure([]float64{u})
	})
	if _, err := m.Ask(ctx); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	if x := ask(t, m); x[0] != 0.75 {
		t.Error(x)
	}
}

func TestDroppedMethodReleasesItsCoroutine(t *testing.T) {
	ended := make(chan struct{})
	ask(t, New(taskOf(unit), func(r *Run) {
		defer close(ended)
		wander(r)
	}))
	for range 1000 {
		runtime.GC()
		select {
		case <-ended:
			return
		case <-time.After(10 * time.Millisecond):
		}
	}
	t.Error("the algorithm is still there")
}
