package tui

import (
	"cmp"
	"math"
	"slices"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/plot"
)

// freeKnobs lists the knobs that can move.
func freeKnobs(s *sessions.Snapshot) (free []int) {
	for i := range s.Problem.Space {
		if v := &s.Problem.Space[i]; v.Low < v.High {
			free = append(free, i)
		}
	}
	return free
}

// stepKnob returns the free knob after k, or with a capital letter the one before, passing over taken.
func (m *model) stepKnob(key tea.KeyPressMsg, k, taken int) int {
	free := slices.DeleteFunc(freeKnobs(m.snap), func(i int) bool { return i == taken })
	if len(free) == 0 {
		return k
	}
	by := choose(key.Text >= "a", 1, len(free)-1)
	return free[(max(slices.Index(free, k), 0)+by)%len(free)]
}

// mainKnobs returns the two free knobs that the line moves most, or else the first two.
func mainKnobs(s *sessions.Snapshot) [2]int {
	free := freeKnobs(s)
	if line := s.Line; line != nil {
		slices.SortStableFunc(free, func(a, b int) int {
			return cmp.Compare(math.Abs(at(line.Direction, b)), math.Abs(at(line.Direction, a)))
		})
	}
	free = append(free, 0, 0)
	return [2]int{min(free[0], free[1]), max(free[0], free[1])}
}

// knobTicks labels an axis of a knob's positions with at most about n of its settings.
func knobTicks(v *engine.Variable, axis plot.Axis, n int) (ticks []plot.Tick) {
	if v.Labels != nil || v.Levels != nil || v.Count() > 0 && v.Count() <= n {
		for k := range v.Count() {
			ticks = append(ticks, plot.Tick{Value: v.Setting(k), Label: v.Text(v.Setting(k))})
		}
	} else {
		ticks = plot.Axis{Low: v.Decode(axis.Low), High: v.Decode(axis.High), Log: v.Log}.Ticks(n)
		slices.SortFunc(ticks, func(a, b plot.Tick) int { return cmp.Compare(a.Value, b.Value) })
	}
	for i := range ticks {
		ticks[i].Value = v.Encode(ticks[i].Value)
	}
	return ticks
}

// position is where a point, which may be nil, lies in knob k's range.
func (m *model) position(x []float64, k int) float64 {
	if !engine.Finite(at(x, k)) {
		return math.NaN()
	}
	return m.snap.Problem.Space[k].Encode(x[k])
}

// knobLabel names a knob in w cells, with its unit if that fits.
func knobLabel(v *engine.Variable, w int) string {
	if full := v.Name + " (" + v.Unit + ")"; v.Unit != "" && canvas.Width(full) <= w {
		return full
	}
	return canvas.Shorten(v.Name, w)
}
