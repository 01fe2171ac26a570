package tui

import (
	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/plot"
)

// history is one chart over the run's measurements.
type history struct {
	title, note canvas.Line
	y           plot.Axis
	// weight is the chart's share of the height.
	weight int
	draw   func(plot.Chart)
}

func (m *model) knowsOptimum() bool { return engine.Finite(m.snap.Optimum) }

// drawProgress draws the regret if it is known, and otherwise what stands in for it.
func (m *model) drawProgress(c canvas.Canvas) {
	switch {
	case m.knowsOptimum() && c.H >= 20:
		m.drawHistories(c, m.regret(), m.readings(c.W))
	case m.knowsOptimum():
		m.drawHistories(c, m.regret())
	case hasLines(m.snap) && c.H >= 10:
		m.drawHistories(c, m.readings(c.W), m.regretBound())
	default:
		m.drawHistories(c, m.readings(c.W))
	}
}

func (m *model) drawAllProgress(c canvas.Canvas) {
	charts := []history{m.readings(c.W)}
	if m.knowsOptimum() {
		charts = []history{m.regret(), charts[0]}
	}
	if hasLines(m.snap) && c.H >= 6*len(charts)+4 {
		charts = append(charts, m.regretBound())
	}
	m.drawHistories(c, charts...)
}

// drawHistories stacks charts over one axis of measurements. The axis grows in round jumps, so
// that most steps redraw only their own point.
func (m *model) drawHistories(c canvas.Canvas, charts ...history) {
	s := m.snap
	n := float64(len(ownMeasurements(s)))
	if n == 0 {
		placeholder(heading(c, charts[0].title, nil), "No measurement yet.")
		return
	}
	x := plot.Axis{High: min(plot.RoundUp(max(n, 20)), max(n+float64(s.Budget-s.Evaluations), n))}
	c = footer(c, m.troubleLegend(), choose(c.H >= 8, 1, 0))
	c, foot := c.Rows(c.H - 2)
	weights, gutter := 0, 0
	for _, h := range charts {
		weights += h.weight
	}
	areas := make([]canvas.Canvas, len(charts))
	for i, h := range charts {
		areas[i], c = c.Rows((c.H*h.weight + weights/2) / weights)
		areas[i] = heading(areas[i], h.title, h.note)
		weights -= h.weight
		gutter = max(gutter, plot.Gutter(h.y, areas[i].H))
	}
	var chart plot.Chart
	for i, h := range charts {
		chart = plot.New(areas[i], x, h.y, gutter)
		if h.draw(chart); i == 0 {
			m.markTrouble(chart, h)
		}
	}
	chart.XAxis(foot, "step", x.Ticks(min(foot.W/6, int(x.High), 12)))
}

func (m *model) troubleLegend() (legend []canvas.Line) {
	if m.snap.Failed > 0 {
		legend = append(legend, key(canvas.Warn|canvas.Bold, "×", "failed"))
	}
	if m.snap.Violations > 0 {
		legend = append(legend, key(canvas.Bad|canvas.Bold, "!", "crossed a limit"))
	}
	return legend
}

// markTrouble marks failures along the foot of a chart, and crossed limits along its top.
func (m *model) markTrouble(chart plot.Chart, h history) {
	for i := range m.digest.groups {
		g := &m.digest.groups[i]
		if g.failed {
			chart.Mark(m.digest.step(i), h.y.Low, '×', canvas.Warn|canvas.Bold)
		}
		if g.crossed {
			chart.Mark(m.digest.step(i), h.y.High, '!', canvas.Bad|canvas.Bold)
		}
	}
}

func (m *model) regret() history {
	return m.logHistory(titled("Regret", "gap to the optimum"), 3, canvas.Good, regretSeries)
}

func (m *model) regretBound() history {
	return m.logHistory(titled("Regret bound", "model, on line"), 2, canvas.Accent, boundSeries)
}

// logHistory charts a gap on a log scale, with its newest value as the note.
func (m *model) logHistory(title canvas.Line, weight int, style canvas.Style, value series) history {
	var positive plot.Extent
	steps, values := m.digest.points(value)
	for _, v := range values {
		if v > 0 {
			positive.Add(v)
		}
	}
	h := history{title: title, weight: weight, y: plot.Logarithmic(positive)}
	if all := m.snap.Measurements; len(all) > 0 && engine.Finite(figuresOf(&all[len(all)-1])[value]) {
		h.note = canvas.Line{style.Of(plot.Number(figuresOf(&all[len(all)-1])[value], 3))}
	}
	h.draw = func(chart plot.Chart) { chart.Line(steps, values, style) }
	if len(values) == 0 {
		h.note = muted("none yet")
	}
	return h
}

// fewReadings is how many readings can have a whole cell each without hiding the curve.
const fewReadings = 20

func (m *model) readings(w int) history {
	steps, readings := m.digest.points(readingSeries)
	bestSteps, best := m.digest.points(bestSeries)
	var extent plot.Extent
	extent.Add(readings...)
	h := history{weight: 3, y: plot.Linear(extent)}
	if extent.Low > 0 && extent.High > 1000*extent.Low {
		h.y = plot.Logarithmic(extent)
	}
	few := len(ownMeasurements(m.snap)) <= fewReadings
	h.note = canvas.Flow([]canvas.Line{key(canvas.Plain, choose(few, "●", "⠂"), "readings"), key(canvas.Good, "⠒⠒", "best so far")}, w, 2)[0]
	h.title = titled(canvas.Shorten(m.snap.Problem.Objective.Name, w-h.note.Width()-2), "")
	h.draw = func(chart plot.Chart) {
		chart.Scatter(steps, readings, canvas.Plain)
		chart.Line(bestSteps, best, canvas.Good)
		for i := range choose(few, len(steps), 0) {
			chart.Mark(steps[i], readings[i], '●', canvas.Plain)
		}
	}
	return h
}
