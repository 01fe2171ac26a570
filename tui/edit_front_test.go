package tui

import (
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/internal/tuitest"
)

// traded has a front of measurements 4, 7 and 9, of which 7 is the best.
func traded() *sessions.Snapshot {
	s := inState(tuitest.Sample(3, 2, 30), sessions.Paused)
	s.Problem.Others = []engine.Objective{{Name: "width"}, {Name: "power"}}
	for i, index := range []int{4, 7, 9} {
		y := float64(i)
		values := []engine.Belief{{Mean: 500 - 100*y}, {Mean: 30 - 10*y}, {Mean: 1 + y}}
		s.Best.Front = append(s.Best.Front, record.Tradeoff{Index: index, X: s.Start, Objectives: values})
	}
	s.Best.Index, s.Best.Objectives = 7, s.Best.Front[1].Objectives
	return s
}

func TestTheFrontViewPicksThePointUnderItsCursor(t *testing.T) {
	d := newTestScreen(traded(), 80, 24, Options{})
	d.keys("2")
	d.shows(t, "best 400, 20, 2", "Front width (minimize)", "energy (maximize)", "3 points", "Measurement 7 the best point: the run's compromise")
	d.keys("u x down down c")
	d.shows(t, "Front power (minimize)", "Measurement 9")
	d.keys("home g")
	d.shows(t, "Make measurement 4 (energy 500, width 30, power 1) the best point", "That takes", "now there")
	d.hasSent(t, sessions.Pick{Index: 9})
	d.keys("y")
	d.hasSent(t, sessions.Pick{Index: 9}, sessions.GoToPick{Index: 4})
}

func TestAReplayShowsTheFrontAndPicksNothing(t *testing.T) {
	s := traded()
	s.Replay = &sessions.Playhead{Length: 30}
	d := newTestScreen(s, 80, 24, Options{})
	d.keys("2 down c")
	d.shows(t, "Measurement 9")
	d.hasSent(t)
}

func TestTheFrontDrawsAtAnySize(t *testing.T) {
	empty := traded()
	empty.Best = nil
	for _, s := range []*sessions.Snapshot{traded(), empty} {
		for _, size := range [][2]int{{1, 1}, {40, 10}, {60, 16}, {75, 19}, {200, 60}} {
			d := newTestScreen(s, size[0], size[1], Options{ASCII: true})
			for _, key := range []string{"1", "2", "end"} {
				d.keys(key)
				if text := d.text(); strings.Contains(text, "This view failed") {
					t.Errorf("at %v: %s", size, text)
				}
			}
		}
	}
}
