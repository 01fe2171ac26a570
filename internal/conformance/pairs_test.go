package conformance

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/vernier/vernier/internal/testlength"
	"github.com/vernier/vernier/tune"
)

// contradictions holds the pairs that may be refused, with some words of the reason.
var contradictions = map[string]string{
	"steps+batches":    "have no order",
	"tracking+batches": "a measurement at a time",
	"front+tracking":   "no one optimum",
}

func TestEveryPairOfAbilitiesWorks(t *testing.T) {
	for i, first := range abilities {
		for k, second := range abilities[i+1:] {
			if (i+k)%testlength.Count(5, 1) != 0 {
				continue
			}
			name := first.name + "+" + second.name
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				r := newTrial(t, 1, 80, first, second)
				tuner, err := r.open()
				if reason, refused := contradictions[name]; refused {
					if err == nil || !strings.Contains(err.Error(), reason) {
						t.Errorf("it says %v, want %q", err, reason)
					}
					return
				} else if err != nil {
					t.Fatal(err)
				}
				defer tuner.Close()
				if err := r.run(tuner, r.measure, math.MaxInt); err != nil {
					t.Fatal(err)
				}
				r.wantTuned(0.4)
				r.wantTrueClaim()
				for _, a := range []ability{first, second} {
					if a.check != nil {
						a.check(r)
					}
				}
			})
		}
	}
}

// run answers the questions, those of a batch last first, until so many are answered or the run is done.
// It keeps the result.
func (t *trial) run(tuner *tune.Tuner, measure func(tune.Point) tune.Readings, until int) (err error) {
	for err == nil && t.step < until {
		var questions []tune.Question
		questions, err = tuner.AskBatch(t.Context())
		for i := len(questions) - 1; i >= 0 && err == nil; i-- {
			t.sent = append(t.sent, questions[i].X)
			t.rounds += 1 / float64(len(questions))
			err = tuner.Tell(questions[i].ID, t.wanted(measure(questions[i].X)))
		}
	}
	if err == nil || errors.Is(err, tune.ErrDone) {
		t.result, err = tuner.Result(t.Context())
	}
	return err
}

// wantTuned asks that the recommendation, or a point of the front, keeps at most a share of the start's errors.
func (t *trial) wantTuned(mostLeft float64) {
	t.Helper()
	if t.result.Best == nil {
		t.Fatal("there is no recommendation")
	}
	least := t.miss(t.result.Best)
	for _, point := range t.result.Front {
		least = min(least, t.miss(point.X))
	}
	if left := least / t.miss(start); left > mostLeft {
		t.Errorf("%.2f of the start's errors are left, at %v", left, t.result.Best)
	}
}

// wantTrueClaim asks that the value reported is that of the machine as it is at the end.
func (t *trial) wantTrueClaim() {
	t.Helper()
	const mostDeviations = 4
	claim, truth := t.result.Objective, t.value(t.result.Best)
	if t.result.Front != nil {
		claim, truth = t.result.Objectives["heat"], t.truth(t.result.Best)["heat"]
	}
	if !(math.Abs(claim-truth) <= mostDeviations*t.result.SD) {
		t.Errorf("it reports %.4g ± %.2g, and the truth is %.4g", claim, t.result.SD, truth)
	}
}

func TestNoiseThatFallsWithTheObjectiveIsFollowed(t *testing.T) {
	for _, with := range []string{"metric", "safety", "batches"} {
		t.Run(with, func(t *testing.T) {
			t.Parallel()
			r := newTrial(t, 1, 120, named(with))
			r.goal, r.value = "minimize", func(x tune.Point) float64 { return 1 + 1e4*math.Pow(r.miss(x), 2) }
			tuner, err := r.open()
			if err != nil {
				t.Fatal(err)
			}
			defer tuner.Close()
			if err := r.run(tuner, func(x tune.Point) tune.Readings {
				readings := r.measure(x)
				readings["signal"] = r.value(x) * (1 + r.random.NormFloat64()/10)
				return readings
			}, math.MaxInt); err != nil {
				t.Fatal(err)
			}
			// The start's noise is over 200.
			if r.wantTrueClaim(); r.value(r.result.Best) > 10 || r.result.SD > 5 {
				t.Errorf("it reports %.3g ± %.2g, and the truth is %.3g", r.result.Objective, r.result.SD, r.value(r.result.Best))
			}
		})
	}
}
