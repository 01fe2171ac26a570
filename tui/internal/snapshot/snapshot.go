// Package snapshot answers the questions that several parts of the screen ask of a run's snapshot.
package snapshot

import (
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/canvas"
)

// In reports whether the run is in one of the states.
func In(s *sessions.Snapshot, states ...sessions.State) bool { return slices.Contains(states, s.State) }

// AwaitedStep is the step that awaits approval, or nil.
func AwaitedStep(s *sessions.Snapshot) *guard.Step {
	if In(s, sessions.AwaitingApproval) {
		return s.Next
	}
	return nil
}

// AwaitsReadings reports whether a person is to measure the next step and type its readings.
func AwaitsReadings(s *sessions.Snapshot) bool {
	return s.State == sessions.AwaitingReadings && s.Next != nil
}

// HasLines reports whether the method searches along lines.
func HasLines(s *sessions.Snapshot) bool { return s.Line != nil || len(s.Oracles) > 0 }

// ReadingNames lists the objective, the limited readings and the observables, each once.
func ReadingNames(s *sessions.Snapshot) []string {
	names := s.Problem.ObjectiveNames()
	for _, c := range s.Problem.Constraints {
		names = append(names, c.Name)
	}
	seen := make(map[string]bool, len(names))
	return slices.DeleteFunc(append(names, s.Observables...), func(name string) bool {
		repeated := seen[name]
		seen[name] = true
		return repeated
	})
}

// LimitsOn returns the limits on a reading. A side that it lacks is infinite.
func LimitsOn(s *sessions.Snapshot, name string) engine.Constraint {
	for _, c := range s.Problem.Constraints {
		if c.Name == name {
			return c
		}
	}
	return engine.Constraint{Name: name, Low: math.Inf(-1), High: math.Inf(1)}
}

// FreeKnobs lists the knobs that can move.
func FreeKnobs(s *sessions.Snapshot) (free []int) {
	for i := range s.Problem.Space {
		if v := &s.Problem.Space[i]; v.Low < v.High {
			free = append(free, i)
		}
	}
	return free
}

// Follows reports whether knob i moves only with multiknobs.
func Follows(s *sessions.Snapshot, i int) bool {
	return slices.ContainsFunc(s.Multiknobs, func(m objectives.Multiknob) bool { return m.Moves[i] != 0 })
}

// RangeOf is the range that the operator has left open to knob i.
func RangeOf(s *sessions.Snapshot, i int) record.Range { return s.Ranges.Of(s.Problem.Space, i) }

// KnobsBeforeStep is where the knobs are before the next step, or nil if that is unknown. The snapshot's
// Present is the step itself once that has been sent.
func KnobsBeforeStep(s *sessions.Snapshot) engine.Point {
	if !In(s, sessions.Measuring, sessions.AwaitingReadings) || s.UnderWay > 0 {
		return s.Present
	}
	if n := len(s.Measurements); n > 0 && !s.Measurements[n-1].Imported {
		return s.Measurements[n-1].X
	}
	return nil
}

// Points are the points whose settings the screen shows, and the line's direction. Any may be nil.
type Points struct{ Start, Origin, Now, Next, Best, Direction []float64 }

// PointsOf collects the points of a snapshot.
func PointsOf(s *sessions.Snapshot) Points {
	p := Points{Start: s.Start, Now: s.Present}
	if AwaitsReadings(s) {
		p.Now = KnobsBeforeStep(s)
	}
	if s.Live != nil {
		p.Now = nil
		for _, knob := range s.Live.Knobs {
			p.Now = append(p.Now, knob.Value)
		}
	}
	if s.Line != nil {
		p.Origin, p.Direction = s.Line.Origin, s.Line.Direction
	}
	if s.Next != nil {
		p.Next = s.Next.X
	}
	if s.Best != nil {
		p.Best = s.Best.X
	}
	return p
}

// At is a point's setting of knob i, or NaN if there is no point.
func At(x []float64, i int) float64 {
	if i >= len(x) {
		return math.NaN()
	}
	return x[i]
}

// LatestReadings returns what the machine last read, even if that was void or only a look, and words for when.
func LatestReadings(s *sessions.Snapshot) (readings map[string]float64, when string) {
	if s.Live != nil {
		readings = map[string]float64{}
		for name, sample := range s.Live.Readings {
			if engine.Finite(sample.Value) {
				readings[name] = sample.Value
			}
		}
		return readings, "live"
	}
	if s.Outage != nil {
		return s.Outage.Readings, "not ready"
	}
	for i := len(s.Measurements) - 1; i >= 0; i-- {
		if m := &s.Measurements[i]; !m.Imported {
			when = fmt.Sprint("measurement ", m.Index)
			if m.Suspect != "" {
				when += " is suspect"
			}
			return m.Readings, when
		}
	}
	if s.Imported > 0 {
		return nil, "only imported rows so far"
	}
	return nil, "no measurement yet"
}

// LastIsSuspect reports whether the method leaves the newest measurement out as suspect.
func LastIsSuspect(s *sessions.Snapshot) bool {
	n := len(s.Measurements)
	return n > 0 && s.Measurements[n-1].Suspect != "" && !s.Measurements[n-1].Imported
}

// HoldsStill reports whether the run stays at one setting and believes nothing that it reads there. A
// surprise and its repeat are not yet that.
func HoldsStill(s *sessions.Snapshot) bool {
	const looks = 3
	n := len(s.Measurements)
	return n >= looks && LastIsSuspect(s) && !slices.ContainsFunc(s.Measurements[n-looks:], func(m record.Measurement) bool {
		return m.Suspect == "" || !slices.Equal(m.X, s.Measurements[n-1].X)
	})
}

// BestStyle is green only while nothing speaks against the best value.
func BestStyle(s *sessions.Snapshot) canvas.Style {
	if s.Outage != nil || s.Disagrees || LastIsSuspect(s) || s.State == sessions.Halted {
		return canvas.Muted
	}
	return canvas.Good | canvas.Bold
}
