package views

import (
	"cmp"
	"math"
	"slices"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/internal/snapshot"
)

// stepKnob returns the free knob after k, or with a capital letter the one before, passing over taken.
func stepKnob(s *sessions.Snapshot, key tea.KeyPressMsg, k, taken int) int {
	free := slices.DeleteFunc(snapshot.FreeKnobs(s), func(i int) bool { return i == taken })
	if len(free) == 0 {
		return k
	}
	by := knobStride(key, len(free))
	return free[(max(slices.Index(free, k), 0)+by)%len(free)]
}

// turnKnob steps round n choices, backwards with a capital letter.
func turnKnob(choice *int, n int, key tea.KeyPressMsg) {
	*choice = (*choice + knobStride(key, n)) % n
}

// mainKnobs returns the two free knobs that the line moves most, or else the first two.
func mainKnobs(s *sessions.Snapshot) [2]int {
	free := snapshot.FreeKnobs(s)
	if line := s.Line; line != nil {
		slices.SortStableFunc(free, func(a, b int) int {
			return cmp.Compare(math.Abs(snapshot.At(line.Direction, b)), math.Abs(snapshot.At(line.Direction, a)))
		})
	}
	free = append(free, 0, 0)
	return [2]int{min(free[0], free[1]), max(free[0], free[1])}
}

// knobStride is the step through a cycle of n knobs: forwards for a small letter, and back for a capital.
func knobStride(key tea.KeyPressMsg, n int) int {
	if key.Text >= "a" {
		return 1
	}
	return n - 1
}
