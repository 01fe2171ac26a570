package health

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// sensor is a reading that is judged: an objective, one with a limit, or a raw one in their formulas.
type sensor struct {
	name string
	// index is its place in a result's values.
	index int
	// declared is the noise deviation that the problem gives, or NaN.
	declared float64
	// objective is nil unless the reading is one. Predicted is true of the first, whose results come
	// with what the model expected, and of the raw readings behind it.
	objective *engine.Objective
	predicted bool
	// A formula is calculated. It can jump, but only its parts can be dead or stuck.
	formula bool
	// A monitor has a limit in a safe run, or is a part of a formula that has.
	monitor bool
	limits  []engine.Limit
}

// newSensors lists the objectives first. Noise is the first one's declared deviation.
func newSensors(task *engine.Task, noise float64) (sensors []*sensor) {
	byName := map[string]*sensor{}
	find := func(name string, declared float64) *sensor {
		if byName[name] == nil {
			byName[name] = &sensor{name: name, index: len(sensors), declared: declared, formula: task.Derived.Find(name) != nil}
			sensors = append(sensors, byName[name])
		}
		return byName[name]
	}
	objectives, noises := task.Objectives(), append([]float64{noise}, task.OtherNoise...)
	for k := range objectives {
		find(objectives[k].Name, noises[k]).objective = &objectives[k]
	}
	for _, part := range task.Parts {
		find(part.Name, part.Noise)
	}
	for k, objective := range objectives {
		for _, name := range task.Derived.Parts(objective.Name) {
			s := find(name, math.NaN())
			s.predicted = s.predicted || k == 0
		}
	}
	sensors[0].predicted = true
	for _, limit := range task.Limits {
		for _, name := range task.Derived.Parts(limit.Name) {
			if name != limit.Name {
				find(name, math.NaN()).monitor = task.Safe
			}
		}
		s := find(limit.Name, limit.Noise)
		s.monitor, s.limits = task.Safe, append(s.limits, limit)
	}
	return sensors
}

// first reports whether the sensor is the first objective.
func (s *sensor) first() bool { return s.index == 0 }

// lossMonitor reports whether the sensor is a monitor and no part of the first objective.
func (s *sensor) lossMonitor() bool { return s.monitor && !s.predicted && s.objective == nil }

// room is how far a reading lies within the sensor's own limits; infinite if it has none.
func (s *sensor) room(reading float64) float64 {
	room := math.Inf(1)
	for _, limit := range s.limits {
		room = min(room, -limit.Excess(reading))
	}
	return room
}

// flattery is by how many deviations a reading has more room than the model expected; NaN if it expected none.
func (s *sensor) flattery(r *result, noise float64) float64 {
	expected, ok := r.ExpectedLimits[s.name]
	if !ok {
		return math.NaN()
	}
	return (s.room(s.of(r)) - s.room(expected.Mean)) / math.Hypot(expected.SD, noise)
}

// of returns the reading in a result; NaN if it is missing.
func (s *sensor) of(r *result) float64 { return r.values[s.index] }

// series lists the reading where it is present.
func (s *sensor) series(results []*result) []float64 {
	values := make([]float64, 0, len(results))
	for _, r := range results {
		if v := s.of(r); !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	return values
}

// result is an observation with its sensors' readings, in the user's units.
type result struct {
	*engine.Observation
	values []float64
	// nearest holds the values of the closest result that was believed before this one, and previous those
	// of the last. Both are nil if there is none.
	nearest, previous []float64
	distance          float64
	// alarm is nil if the history explained the result.
	alarm *alarm
	// told is true once the method has heard of the result, whatever the verdict may be.
	told bool
}

// is reports whether two results stand for the same measurement.
func (r *result) is(other *result) bool { return r.Observation == other.Observation }

func samePlace(a, b *result) bool { return engine.SamePoint(a.Sent(), b.Sent()) }

func crossed(o *engine.Observation) bool {
	return slices.ContainsFunc(o.G, func(g float64) bool { return g > 0 })
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
