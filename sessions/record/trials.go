package record

import (
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Trial is a move that has been measured.
type Trial struct {
	*Move
	// X is the setting that the trial is evidence of. It is the Move's X, unless the knobs were elsewhere
	// and the limits held: that says nothing of the setting sent.
	X engine.Point
	// Index is that of its Measurement. It is 0 for a void one, which is a trial only if it crossed a limit.
	Index    int
	Readings map[string]float64
	// Reached is where the measurement was taken, in set-point terms, and U the same in the unit cube.
	Reached engine.Point
	U       []float64
	// Within is true if every limit was read and held, and Crossed if one was read and did not. Both
	// go by the limits in force now.
	Within, Crossed  bool
	Failed, Excluded bool
	// WasAllowed is true if its readings were not past the limits of their own time, and are past those in force now.
	WasAllowed bool
	// A Carried trial is from before an amendment, and does not fit the new problem or lacks the reading of a new
	// limit. It counts as Excluded, though the method may hear of it as of an imported row.
	Carried bool
	// A Suspect trial vouches for no setting, as its monitors may have been dead. Time is the observation's.
	Suspect bool
	Time    int
}

func (t *Trial) judge(space engine.Space, o *engine.Observation) {
	t.Within, t.Crossed, t.Failed = within(o.G), Crossed(o.G), o.Failed()
	t.X = t.Move.X
	if t.Within && t.Strayed() {
		t.X = space.Round(t.Reached)
	}
}

// Strayed reports whether the knobs were elsewhere than they were sent.
func (t *Trial) Strayed() bool { return !slices.Equal(t.Reached, t.Move.X) }

// Void reports whether the machine was not ready.
func (t *Trial) Void() bool { return t.Index == 0 }

// Counts reports whether the trial says anything of the limits at its setting.
func (t *Trial) Counts() bool { return !t.Excluded && !(t.Suspect && t.Within) }

// Feasible reports whether the measurement counts, worked and kept every limit.
func (t *Trial) Feasible() bool { return t.Within && !t.Failed && !t.Excluded }

// Breach says why the trial does not count as within the limits.
func (t *Trial) Breach(limits []engine.Limit) string {
	subject, missing := fmt.Sprint("measurement ", t.Index), ""
	if t.Void() {
		subject = "a void measurement"
	}
	for _, limit := range limits {
		reading, ok := t.Readings[limit.Name]
		if ok && limit.Excess(reading) > 0 && !(t.Void() && limit.OnObjective) {
			return fmt.Sprintf("%s crossed a limit: %s", subject, DescribeReading(limit, reading))
		}
		if !ok && missing == "" {
			missing = limit.Name
		}
	}
	return fmt.Sprintf("%s gave no reading of %s, so it does not count as safe", subject, missing)
}

// Trials is a run's own measurements, oldest first.
type Trials []Trial

// Newest returns the last trial that is not excluded, or nil.
func (trials Trials) Newest() *Trial {
	for i := len(trials) - 1; i >= 0; i-- {
		if !trials[i].Excluded {
			return &trials[i]
		}
	}
	return nil
}

// FewerThan reports whether there are fewer than n, not counting those that are Carried.
func (trials Trials) FewerThan(n int) bool {
	for i := len(trials) - 1; i >= 0 && n > 0; i-- {
		if !trials[i].Carried {
			n--
		}
	}
	return n > 0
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
	for i := len(trials) - 1; i >= 0; i-- {
		if t := &trials[i]; t.Counts() && slices.Equal(t.X, x) {
			return t.Within
		}
	}
	return false
}

// Since returns the trials from a Time on.
func (trials Trials) Since(time int) Trials {
	first, _ := slices.BinarySearchFunc(trials, time, func(t Trial, time int) int { return t.Time - time })
	return trials[first:]
}

// EverKept reports whether any measurement at x kept every limit. A nil x stands for any setting.
func (trials Trials) EverKept(x engine.Point) bool {
	return slices.ContainsFunc(trials, func(t Trial) bool { return t.Within && !t.Excluded && (x == nil || slices.Equal(t.X, x)) })
}

// Key is a hash of settings.
func Key(x engine.Point) (key uint64) {
	for _, setting := range x {
		key = (key ^ key>>29 ^ math.Float64bits(setting+0)) * 0x9e3779b97f4a7c15
	}
	return key
}
