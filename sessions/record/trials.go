package record

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Trial is a move that has been measured.
type Trial struct {
	*Move
	// Index is that of its Measurement.
	Index int
	// Reached is where the measurement was taken, and U the same in the unit cube.
	Reached engine.Point
	U       []float64
	// Within is true if every limit was read and held; Feasible, if the objective came too.
	Within, Feasible bool
	Excluded         bool
}

// Trials is a run's own measurements, oldest first.
type Trials []Trial

// Newest returns the last trial, or nil.
func (trials Trials) Newest() *Trial {
	if len(trials) == 0 {
		return nil
	}
	return &trials[len(trials)-1]
}

// Latest returns the newest trial at the setting x that is not excluded, or nil.
func (trials Trials) Latest(x engine.Point) *Trial {
	for i := len(trials) - 1; i >= 0; i-- {
		if t := &trials[i]; !t.Excluded && slices.Equal(t.X, x) {
			return t
		}
	}
	return nil
}

// Kept reports whether the latest measurement at x kept every limit.
func (trials Trials) Kept(x engine.Point) bool {
	latest := trials.Latest(x)
	return latest != nil && latest.Within
}

// SettingFor returns the setting that took the machine to reached, or else reached itself.
func (trials Trials) SettingFor(reached engine.Point) engine.Point {
	for i := len(trials) - 1; i >= 0; i-- {
		if slices.Equal(trials[i].Reached, reached) {
			return trials[i].X
		}
	}
	return reached
}

// Key is a hash of settings.
func Key(x engine.Point) (key uint64) {
	for _, setting := range x {
		key = (key ^ key>>29 ^ math.Float64bits(setting+0)) * 0x9e3779b97f4a7c15
	}
	return key
}
