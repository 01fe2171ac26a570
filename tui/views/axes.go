package views

import (
	"cmp"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/plot"
)

// steadyAxes keeps each chart's last axis for as long as it suits: one that moved with each step
// would be hard to follow, and costly over ssh.
type steadyAxes struct {
	// fixed, if set, is the axis of every chart.
	fixed *plot.Axis
	last  map[string]plot.Axis
}

// get returns an axis that holds e, for the chart with this name.
func (a *steadyAxes) get(name string, e plot.Extent) plot.Axis {
	if a.fixed != nil {
		return *a.fixed
	}
	if axis, ok := a.last[name]; ok && axis.Suits(e) {
		return axis
	}
	if a.last == nil {
		a.last = map[string]plot.Axis{}
	}
	room := (e.High - e.Low) / 10
	e.Add(e.Low-room, e.High+room)
	a.last[name] = plot.Linear(e)
	return a.last[name]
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

// rangePosition is where a point, which may be nil, lies in knob k's range.
func rangePosition(s *sessions.Snapshot, x []float64, k int) float64 {
	if !engine.Finite(snapshot.At(x, k)) {
		return math.NaN()
	}
	return s.Problem.Space[k].Encode(x[k])
}

// knobLabel names a knob in w cells, with its unit if that fits.
func knobLabel(space engine.Space, v *engine.Variable, w int) string {
	if full := v.Name + " (" + v.Unit + ")"; v.Unit != "" && canvas.Width(full) <= w {
		return full
	}
	return canvas.Abbreviate(v.Name, w, space.Names())
}
