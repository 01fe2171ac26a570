package health

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
)

// rising is a loss that grows by a deviation with each step, and is 4 at the 35th measurement.
func rising(x float64) float64 { return 1 + 20*(x-0.1) }

func TestAStuckMonitorHoldsTheRunUntilItIsBack(t *testing.T) {
	const from, until = 35, 60
	for name, c := range map[string]struct{ level, noise float64 }{
		"frozen": {4, 0}, "quiet": {4, 0.002}, "at its last level": {4, 0.1}, "a low pedestal": {2, 0.1}, "a high one": {8, 0.1},
	} {
		random := rand.New(rand.NewPCG(1, 1))
		r := playWith(true, 70, rising, func(index int, _ float64, _, loss *float64) {
			if index >= from && index < until {
				*loss = c.level + c.noise*random.NormFloat64()
			}
		})
		if len(r.held) == 0 || r.held[0] > from+15 || r.held[len(r.held)-1] != until-1 || !strings.Contains(r.whyHeld, "the monitor loss") {
			t.Errorf("%s: held %v, and warned %q", name, r.held, r.whyHeld)
			continue
		}
		for index := from + 1; index < until; index++ {
			if r.Suspects()[index] == "" {
				t.Errorf("%s: result %d is believed", name, index)
			}
		}
	}
}

func TestAMonitorAtANewLevelThatFollowsTheKnobsIsAChange(t *testing.T) {
	for _, shift := range []float64{-2, 1, 2, 4} {
		r := playWith(true, 55, rising, func(index int, _ float64, _, loss *float64) {
			if index >= 35 {
				*loss += shift
			}
		})
		if r.Holding() || r.ValidSince() == 0 || !slices.ContainsFunc(r.Warnings(), func(w string) bool { return strings.Contains(w, changeWords) }) {
			t.Errorf("by %g: held %v, and warns %q", shift, r.held, r.Warnings())
		}
	}
}

func TestAMonitorThatMovesWithTheSignalIsAChangeThoughItHasNeverFollowedTheKnobs(t *testing.T) {
	for fall, want := range map[float64]bool{0: true, 20: false} {
		r := playWith(true, 55, func(float64) float64 { return 5 }, func(index int, _ float64, signal, loss *float64) {
			if index >= 35 {
				*signal, *loss = *signal-fall, *loss-2
			}
		})
		if r.Holding() != want {
			t.Errorf("with a fall of %g: held %v, and warns %q", fall, r.held, r.Warnings())
		}
	}
}

func TestAMonitorThatWasAlwaysConstantOrCoarseIsNotBroken(t *testing.T) {
	for name, read := range map[string]func(float64) float64{
		"zero":     func(float64) float64 { return 0 },
		"constant": func(float64) float64 { return 3 },
		"coarse":   func(loss float64) float64 { return math.Round(2*loss) / 2 },
	} {
		r := play(true, 150, func(_ int, x float64, _, loss *float64) { *loss = read(*loss + 2*x) })
		if r.wantSuspects(t); r.held != nil || r.Warnings() != nil {
			t.Errorf("%s: held %v, and warns %q", name, r.held, r.Warnings())
		}
	}
}

func TestTheReadingThatTripsTheBeamBelongsToTheOutage(t *testing.T) {
	r := play(true, 50, func(index int, _ float64, signal, loss *float64) {
		switch {
		case index == 30:
			*loss = 10.1
		case index > 30 && index < 40:
			*signal, *loss = 0, 0
		}
	})
	r.wantSuspects(t, indices(30, 39)...)
	if !slices.ContainsFunc(r.told(), func(o engine.Observation) bool { return o.Index == 30 && o.G[0] > 0 }) {
		t.Error("the crossing is lost")
	}
}

func TestDriftIsToldOnlyOnceTwoSettingsHaveReadDifferently(t *testing.T) {
	for _, c := range []struct {
		revisited []int
		fall      float64
		want      bool
	}{{[]int{10, 14}, 15, true}, {[]int{10}, 15, false}, {[]int{10, 14}, 0, false}} {
		r := play(false, 60, func(index int, _ float64, signal, _ *float64) {})
		for i, earlier := range slices.Repeat(c.revisited, 2) {
			o := r.results[earlier]
			r.Tell(observe(61+i, o.X[0], -o.Y-c.fall, 5))
		}
		if got := slices.ContainsFunc(r.Warnings(), IsAlarm); got != c.want {
			t.Errorf("%+v: warns %q", c, r.Warnings())
		}
	}
}

func TestAPartThatIsSteeredThroughZeroIsNotDeadUnlessAllAre(t *testing.T) {
	for other, want := range map[float64]bool{1: false, 0: true} {
		task := newCheck(false).task
		task.Parts = []engine.Part{{Name: "left", Noise: 0.01}, {Name: "right", Noise: 0.01}}
		h := &history{sensors: newSensors(&task, 1)}
		h.reset(&task)
		read := func(index int, x, left, right float64) *result {
			o := observe(index, x, 50+x, 5)
			o.Readings["left"], o.Readings["right"] = left, right
			return h.read(&o)
		}
		for i := range 10 {
			x := 0.02 * float64(i)
			h.add(read(i+1, x, 1-2*x, 1))
		}
		if a := detectDead(h, h.sensors[1], read(11, 0.5, 0, other)); (a != nil) != want {
			t.Errorf("beside a part that reads %g: %+v", other, a)
		}
	}
}

func TestALookThatClearsOneSensorStillShowsTheChangeOfAnother(t *testing.T) {
	r := playWith(true, 50, rising, func(index int, _ float64, signal, loss *float64) {
		if index == 35 {
			*loss = 0
		}
		if index >= 35 {
			*signal -= 20
		}
	})
	if r.ValidSince() == 0 || r.ValidSince() > 37 {
		t.Errorf("valid since %d; held %v, and warns %q", r.ValidSince(), r.held, r.Warnings())
	}
}

func TestAGlitchDuringAnotherSensorsIncidentIsLeftOut(t *testing.T) {
	for _, at := range []int{35, 36} {
		r := playWith(true, 50, rising, func(index int, _ float64, signal, loss *float64) {
			if index == 35 {
				*loss = 0
			}
			if index == at {
				*signal += 200
			}
		})
		if slices.ContainsFunc(r.told(), func(o engine.Observation) bool { return o.Y < -200 }) {
			t.Errorf("the glitch at %d is believed", at)
		}
	}
}

func TestAMonitorThatLosesItsNoiseHoldsTheRunThoughItHasNeverFollowedTheKnobs(t *testing.T) {
	r := play(true, 60, func(index int, _ float64, _, loss *float64) {
		if index >= 30 && index < 55 {
			*loss = 5.02
		}
	})
	if len(r.held) == 0 || r.held[0] > 42 || r.Holding() || !strings.Contains(r.whyHeld, "the monitor loss") {
		t.Errorf("held %v, and warned %q", r.held, r.whyHeld)
	}
}

func TestACrossingAfterWhichTheMachineIsNotReadyLosesItsObjective(t *testing.T) {
	r := play(true, 30, func(index int, _ float64, _, loss *float64) {
		if index == 30 {
			*loss = 10.1
		}
	})
	back := observe(31, r.results[28].X[0], -r.results[28].Y, 5)
	back.Time += 3
	r.Tell(back)
	r.wantSuspects(t, 30)
}
