package model

import (
	"math"
	"testing"

	"github.com/vernier/vernier/engine"
)

func eachAdaptingScaling(t *testing.T, check func(t *testing.T, s Scaling)) {
	global := NewGlobal(2)
	global.Adapts = true
	t.Run("local", func(t *testing.T) { check(t, Local{}) })
	t.Run("global", func(t *testing.T) { check(t, global) })
}

// timed is a survey of f(x, time) with noise.
func timed(task engine.Task, count int, noise float64, f func(x []float64, time float64) float64) []engine.Observation {
	results := survey(task, count, noise, func([]float64) float64 { return 0 })
	for i := range results {
		results[i].Time = i + 1
		results[i].Y += f(results[i].X, float64(i+1))
	}
	return results
}

func TestTheModelAnswersForThePresentOfADriftingMachine(t *testing.T) {
	for name, f := range map[string]func([]float64, float64) float64{
		"moves": func(x []float64, time float64) float64 { return hill([]float64{x[0] - 0.001*time, x[1]}) },
		"fades": func(x []float64, time float64) float64 { return (1 - 0.003*time) * hill(x) },
	} {
		eachAdaptingScaling(t, func(t *testing.T, s Scaling) {
			task, x := cubeTask(2, 0), []float64{0.7, 0.8}
			m := follow(t, New(task, nil, s), timed(task, 100, 0.02, f))
			if got, want := predict(m, x...), f(x, 101); !m.Drifting() || math.Abs(got.Mean-want) > 3*got.SD || got.SD > 0.05 {
				t.Errorf("%s: believes %+v, where %g holds now and %g held at first", name, got, want, f(x, 0))
			}
		})
	}
}

func TestASteadyMachineGetsNoTimeAndNorDoesThePaper(t *testing.T) {
	task := cubeTask(2, 0)
	eachAdaptingScaling(t, func(t *testing.T, s Scaling) {
		m := follow(t, New(task, nil, s), timed(task, 100, 0.02, func(x []float64, _ float64) float64 { return hill(x) }))
		if m.Drifting() || m.Objective().NoiseFactors != nil {
			t.Errorf("drifting %v, with noise factors %v", m.Drifting(), m.Objective().NoiseFactors)
		}
	})
	rising := timed(task, 60, 0.02, func(x []float64, time float64) float64 { return hill(x) + 0.01*time })
	if follow(t, New(task, engine.Settings{engine.PresetKey: engine.PaperPreset}, Local{}), rising).Drifting() {
		t.Error("the published model takes time as an input")
	}
}

func TestTrackingKeepsOnlyTheNewestResults(t *testing.T) {
	task := cubeTask(2, 0)
	task.Track = true
	m := follow(t, New(task, engine.Settings{"window": "40"}, Local{}), timed(task, 200, 0.02, func(x []float64, _ float64) float64 { return hill(x) }))
	if kept := m.Objective().Results; len(kept) > 40 || kept[0].Time != 201-len(kept) {
		t.Errorf("%d results are kept, from time %d", len(kept), kept[0].Time)
	}
}

func TestTheModelAnswersForTheAnnouncedContext(t *testing.T) {
	f := func(x []float64, temperature float64) float64 {
		return hill([]float64{x[0] - 0.02*(temperature-300), x[1]})
	}
	eachAdaptingScaling(t, func(t *testing.T, s Scaling) {
		for _, next := range []float64{296, 304} {
			task, x := cubeTask(2, 0), []float64{0.7, 0.5}
			task.Context, task.NextContext = []string{"temperature"}, []float64{next}
			results := survey(task, 60, 0.02, func([]float64) float64 { return 0 })
			for i := range results {
				results[i].Context = []float64{300 + 5*math.Sin(float64(i))}
				results[i].Y += f(results[i].X, results[i].Context[0])
			}
			if got := predict(follow(t, New(task, nil, s), results), x...); math.Abs(got.Mean-f(x, next)) > 0.06 {
				t.Errorf("at %g: believes %+v, want %g", next, got, f(x, next))
			}
		}
	})
}

func TestNoiseThatGrowsWithTheSignalIsFound(t *testing.T) {
	task, random := cubeTask(2, 0), engine.Stream(2, 0)
	results := timed(task, 150, 0, func(x []float64, _ float64) float64 { return -(10 + 90*x[0]) * (1 + 0.1*random.NormFloat64()) })
	m := follow(t, New(task, nil, Local{}), results)
	if noise := m.Noise() * Unit(m.Objective().Warps[0]); m.Objective().uneven.power != 2 || noise < 8 || noise > 13 {
		t.Errorf("power %g, and a noise of %g where it is 10", m.Objective().uneven.power, noise)
	}
}

func TestReadingsCountByTheirOwnDeviations(t *testing.T) {
	eachAdaptingScaling(t, func(t *testing.T, s Scaling) {
		task := cubeTask(2, 0)
		results := survey(task, 60, 0.01, hill)
		for i := range results {
			results[i].Deviations = []float64{0.01}
			if i%3 == 2 && i > UsualRepeats {
				results[i].Y, results[i].Deviations[0] = results[i].Y+1, 1
			}
		}
		if got := predict(follow(t, New(task, nil, s), results), 0.4, 0.6); math.Abs(got.Mean-hill([]float64{0.4, 0.6})) > 0.03 {
			t.Errorf("believes %+v, want %g", got, hill([]float64{0.4, 0.6}))
		}
	})
}

func TestALongRunNeedsMoreEvidenceOfDriftButStillFindsIt(t *testing.T) {
	task := cubeTask(2, 0)
	rising := func(rate float64, steady int) func([]float64, float64) float64 {
		return func(x []float64, time float64) float64 { return hill(x) + rate*max(time-float64(steady), 0) }
	}
	// The published model never takes time up, so its processes show what the test is given.
	m := follow(t, New(task, engine.Settings{engine.PresetKey: engine.PaperPreset}, Local{}), timed(task, 60, 0.02, rising(0.002, 0)))
	m.adapts = true
	if early, late := m.showsDrift(m.processes, 60), m.showsDrift(m.processes, math.MaxInt); !early || late {
		t.Errorf("slight drift is believed early: %v, and after countless windows: %v", early, late)
	}
	if !follow(t, New(task, engine.Settings{"window": "60"}, Local{}), timed(task, 720, 0.02, rising(0.005, 600))).Drifting() {
		t.Error("drift that begins after ten windows is not found within two more")
	}
}
