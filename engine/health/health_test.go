package health

import (
	"context"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
)

// sweep is a method that measures its start five times and then creeps along its one knob.
type sweep struct {
	start float64
	told  []engine.Observation
}

func (m *sweep) Ask(context.Context) (engine.Proposal, error) {
	return engine.Proposal{X: []float64{m.start + 0.005*float64(max(len(m.told)-4, 0))}}, nil
}
func (m *sweep) Tell(o engine.Observation)                      { m.told = append(m.told, o) }
func (m *sweep) Reject([]float64)                               {}
func (m *sweep) Best(context.Context) (*engine.Estimate, error) { return nil, nil }

// fault changes the signal and the loss of a measurement, which are about 50 and 5.
type fault func(index int, x float64, signal, loss *float64)

type run struct {
	*Check
	results []engine.Observation
	// held lists the results after which the check was holding.
	held    []int
	whyHeld string
}

func newCheck(safe bool) *Check {
	task := engine.Task{
		Space: engine.Space{{High: 1}}, Box: engine.Box{Low: []float64{0}, High: []float64{1}}, Noise: math.NaN(), Budget: 200,
		Objective: engine.Objective{Name: "signal", Maximize: true}, Limits: []engine.Limit{{Name: "loss", Bound: 10, Upper: true, Noise: math.NaN()}},
		Safe: safe, Start: []float64{0.1},
	}
	s, _ := New(task, nil, func(task engine.Task) (engine.Method, error) { return &sweep{start: task.Start[0]}, nil })
	return s
}

func observe(index int, x, signal, loss float64) engine.Observation {
	return engine.Observation{
		X: []float64{x}, Y: -signal, G: []float64{loss - 10}, Readings: map[string]float64{"signal": signal, "loss": loss}, Index: index, Time: index,
	}
}

func play(safe bool, steps int, add fault) *run { return playWith(safe, steps, nil, add) }

// playWith has a loss that follows the knob, and is foreseen, unless that function is nil.
func playWith(safe bool, steps int, lossAt func(x float64) float64, add fault) *run {
	r, random := &run{Check: newCheck(safe)}, engine.Stream(1, 0)
	for index := 1; index <= steps; index++ {
		p, _ := r.Ask(context.Background())
		truth := 50 + 10*p.X[0]
		signal, loss := truth+random.NormFloat64(), 5+0.1*random.NormFloat64()
		if lossAt != nil {
			loss += lossAt(p.X[0]) - 5
		}
		add(index, p.X[0], &signal, &loss)
		o := observe(index, p.X[0], signal, loss)
		if index > 5 {
			o.Expected = engine.Belief{Mean: -truth, SD: 0.5}
		}
		if index > 5 && lossAt != nil {
			o.ExpectedLimits = map[string]engine.Belief{"loss": {Mean: lossAt(p.X[0]), SD: 0.1}}
		}
		r.Tell(o)
		r.results = append(r.results, o)
		if r.Holding() {
			r.held, r.whyHeld = append(r.held, index), r.Warnings()[0]
		}
	}
	return r
}

func (r *run) told() []engine.Observation { return r.Unwrap().(*sweep).told }

func (r *run) wantSuspects(t *testing.T, want ...int) {
	t.Helper()
	if got := slices.Sorted(maps.Keys(r.Suspects())); !slices.Equal(got, want) {
		t.Errorf("suspects %v, want %v", got, want)
	}
	for _, o := range r.told() {
		if slices.Contains(want, o.Index) && !o.Failed() {
			t.Errorf("the method heard of result %d", o.Index)
		}
	}
}

func indices(from, to int) (all []int) {
	for i := from; i <= to; i++ {
		all = append(all, i)
	}
	return all
}

func TestASoundMachineIsLeftAlone(t *testing.T) {
	r := play(true, 150, func(int, float64, *float64, *float64) {})
	r.wantSuspects(t)
	if last := r.results[149].X[0]; math.Abs(last-(0.1+0.005*145)) > 1e-9 || r.Warnings() != nil {
		t.Errorf("the sweep got to %g, with warnings %q", last, r.Warnings())
	}
}

func TestAFalseReadingIsLeftOutWheneverItComes(t *testing.T) {
	for _, reading := range []float64{150, -100, 0, 9.9e37, -1e10} {
		for _, at := range []int{1, 2, 5, 6, 30} {
			r := play(true, 40, func(index int, _ float64, signal, _ *float64) {
				if index == at {
					*signal = reading
				}
			})
			r.wantSuspects(t, at)
			if len(r.Warnings()) != 1 || !strings.Contains(r.Warnings()[0], "outlier") || r.held != nil {
				t.Errorf("%g at %d: warnings %q, held %v", reading, at, r.Warnings(), r.held)
			}
		}
	}
}

func TestASurpriseThatBelongsToItsSettingIsBelieved(t *testing.T) {
	r := play(false, 30, func(_ int, x float64, signal, _ *float64) {
		if math.Abs(x-0.2) < 1e-9 {
			*signal += 30
		}
	})
	r.wantSuspects(t)
	if len(r.told()) != 30 || r.held != nil {
		t.Errorf("%d results were told, held %v", len(r.told()), r.held)
	}
}

func TestAPenaltyThatRepeatsIsAFailureAndIsNotRepeatedAgain(t *testing.T) {
	r := play(false, 30, func(_ int, x float64, signal, _ *float64) {
		if x > 0.199 {
			*signal = -1e10
		}
	})
	r.wantSuspects(t, indices(25, 30)...)
	if len(r.told()) != 30 || engine.SamePoint(r.results[27].X, r.results[28].X) {
		t.Errorf("%d results were told, the last at %v and %v", len(r.told()), r.results[27].X, r.results[28].X)
	}
}

func TestAnOutageIsWaitedOutAtAKnownPoint(t *testing.T) {
	for name, kill := range map[string]func(signal, loss *float64){
		"beam":    func(signal, loss *float64) { *signal, *loss = 0, 0 },
		"monitor": func(_, loss *float64) { *loss = 0 },
	} {
		r := play(true, 160, func(index int, _ float64, signal, loss *float64) {
			if index >= 30 && index < 150 {
				kill(signal, loss)
			}
		})
		r.wantSuspects(t, indices(30, 149)...)
		moved := slices.ContainsFunc(r.results[30:150], func(o engine.Observation) bool { return !engine.SamePoint(o.X, r.results[28].X) })
		if moved || !slices.Equal(r.held, indices(31, 149)) {
			t.Errorf("%s: moved %v, held %v", name, moved, r.held)
		}
	}
}

func TestTwoGlitchesInARowDoNotConfirmEachOther(t *testing.T) {
	r := play(true, 40, func(index int, _ float64, signal, _ *float64) {
		*signal += map[int]float64{30: 150, 31: 120}[index]
	})
	r.wantSuspects(t, 30, 31)
}

func TestAnOutageThatBeginsDuringAnIncidentIsSeen(t *testing.T) {
	r := play(true, 60, func(index int, _ float64, signal, loss *float64) {
		*signal += map[int]float64{30: -140, 31: 110}[index]
		if index >= 32 && index < 52 {
			*signal, *loss = 0, 0
		}
	})
	r.wantSuspects(t, indices(30, 51)...)
}

func TestAnOutageIsSeenThoughTheModelIsUnsure(t *testing.T) {
	r, random := &run{Check: newCheck(false)}, engine.Stream(1, 0)
	for index := 1; index <= 55; index++ {
		p, _ := r.Ask(t.Context())
		// Neighbouring settings read from 12 to 80, of which the model knows little.
		signal := 46 + 34*math.Sin(900*p.X[0])
		if index >= 30 && index < 50 {
			signal = 0
		}
		o := observe(index, p.X[0], signal+random.NormFloat64(), 5)
		o.Expected = engine.Belief{Mean: -46, SD: 25}
		r.Tell(o)
	}
	r.wantSuspects(t, indices(30, 49)...)
}

func TestALastingChangeBeginsANewSearch(t *testing.T) {
	r := play(true, 39, func(index int, _ float64, signal, _ *float64) {
		if index >= 30 {
			*signal -= 20
		}
	})
	r.wantSuspects(t, 30, 31)
	if told := r.told(); len(told) != lastingLooks || told[0].Index != 32 || r.ValidSince() != 32 || r.Holding() {
		t.Errorf("told %d results from %d, valid since %d", len(told), told[0].Index, r.ValidSince())
	}
}

func TestAReadingPastALimitIsNeverHeldBack(t *testing.T) {
	for _, reading := range []float64{50, 0, 200, 9.9e37} {
		r := play(true, 30, func(index int, _ float64, signal, loss *float64) {
			if index == 30 {
				*signal, *loss = reading, 90
			}
		})
		if told := r.told(); told[len(told)-1].G[0] != 80 || told[len(told)-1].Y < -100 {
			t.Errorf("with a signal of %g the method last heard %+v", reading, told[len(told)-1])
		}
	}
}

func TestTheOperatorOverrules(t *testing.T) {
	r := play(true, 40, func(index int, _ float64, signal, _ *float64) {
		if index == 30 {
			*signal = 9.9e37
		}
	})
	again := &run{Check: newCheck(true)}
	for _, o := range r.results {
		o.Trusted = o.Index == 30
		again.Tell(o)
	}
	again.wantSuspects(t)
	if len(again.told()) != 40 {
		t.Errorf("%d results were told", len(again.told()))
	}
}

func TestTheFirstSignalAfterAStartOfZerosIsRepeated(t *testing.T) {
	r := play(false, 12, func(index int, x float64, signal, _ *float64) {
		*signal = 0
		if x > 0.119 {
			*signal = float64(index % 2 * 2)
		}
	})
	if !engine.SamePoint(r.results[8].X, r.results[9].X) || !r.believed.history.repeats.Noisy() {
		t.Errorf("measured %v and then %v; noisy: %v", r.results[8].X, r.results[9].X, r.believed.history.repeats.Noisy())
	}
}

func TestABestReadingThatStandsAloneIsRepeated(t *testing.T) {
	r := play(false, 30, func(int, float64, *float64, *float64) {})
	again := &run{Check: newCheck(false)}
	for _, o := range r.results[:24] {
		if o.Index == 15 {
			o = observe(15, o.X[0], 90, 5)
			o.Expected = engine.Belief{Mean: -50, SD: 100}
		}
		again.Tell(o)
	}
	p, _ := again.Ask(t.Context())
	if !engine.SamePoint(p.X, r.results[14].X) {
		t.Fatalf("proposes %v: %s", p.X, p.Why)
	}
	repeat := r.results[14]
	repeat.Index = 25
	again.Tell(repeat)
	again.wantSuspects(t, 15)
}

func TestAnIncidentOutlastsAWalkTowardsItButNotOneAway(t *testing.T) {
	for direction, want := range map[float64]bool{-1: true, 1: false} {
		r := play(false, 30, func(index int, _ float64, signal, _ *float64) { *signal += map[int]float64{30: 100}[index] })
		for i := 1; i <= 6; i++ {
			x := 0.5 + direction*0.01*float64(i)
			r.Tell(observe(30+i, x, 50+10*x, 5+0.1*float64(i%3)))
		}
		if r.Rechecking() != want {
			t.Errorf("direction %g: rechecking %v", direction, r.Rechecking())
		}
	}
}

func TestAMisledModelDoesNotInflateTheNoise(t *testing.T) {
	random, h := engine.Stream(1, 0), newCheck(false).believed.history
	for i := range 40 {
		o := observe(i+1, 0.02*float64(i), random.NormFloat64(), 5)
		o.Expected = engine.Belief{Mean: 50, SD: 1}
		h.add(h.read(&o))
	}
	if noise := h.residualNoise(); noise < 0.5 || noise > 1.5 {
		t.Errorf("the noise is taken for %g, and is 1", noise)
	}
}
