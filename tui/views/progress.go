package views

import (
	"slices"
	"strconv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// progressView charts the readings, the regret and its bound over the run.
type progressView struct {
	digest digest
	// revision is that of the measurements in the digest.
	revision int
	// delivery shows what was delivered, though the run does not track.
	delivery bool
}

func (*progressView) Name() string { return "Progress" }

func (*progressView) Help() string { return "" }

func (*progressView) Offered(*sessions.Snapshot) bool { return true }

func (*progressView) Keys(*sessions.Snapshot) []widget.Binding { return nil }

// follow brings the digest up to date. An edit to earlier measurements starts it again.
func (pv *progressView) follow(s *sessions.Snapshot) {
	if s.Revision != pv.revision {
		pv.digest, pv.revision = digest{}, s.Revision
	}
	pv.digest.update(s)
}

// history is one chart over the run's measurements.
type history struct {
	title, note canvas.Line
	y           plot.Axis
	// weight is the chart's share of the height.
	weight int
	draw   func(plot.Chart)
}

func knowsOptimum(s *sessions.Snapshot) bool { return engine.Finite(s.Optimum) }

// drawPanel draws, for the overview, the regret if it is known, and otherwise what stands in for it.
func (pv *progressView) drawPanel(s *sessions.Snapshot, c canvas.Canvas) {
	switch {
	case knowsOptimum(s) && c.H >= 20:
		pv.drawHistories(s, c, pv.regret(s), pv.readings(s, c.W))
	case knowsOptimum(s) && !s.Problem.Track:
		pv.drawHistories(s, c, pv.regret(s))
	default:
		pv.drawHistories(s, c, pv.readings(s, c.W))
	}
}

func (pv *progressView) Draw(f Frame, c canvas.Canvas) {
	charts := []history{pv.readings(f.Snapshot, c.W)}
	if knowsOptimum(f.Snapshot) {
		charts = []history{pv.regret(f.Snapshot), charts[0]}
	}
	if knowsOptimum(f.Snapshot) && snapshot.HasLines(f.Snapshot) && c.H >= 6*len(charts)+4 {
		charts = append(charts, pv.regretBound(f.Snapshot))
	}
	if n := len(f.Measurements); len(charts) == 1 && n > 0 && engine.Finite(f.Measurements[n-1].RegretBound) {
		c = widget.Footer(c, []canvas.Line{widget.Muted("By the model's bound, this line can gain at most " + plot.Number(f.Measurements[n-1].RegretBound, 2) + ".")}, 1)
	}
	pv.drawHistories(f.Snapshot, c, charts...)
}

// drawHistories stacks charts over one axis of measurements. The axis grows in round jumps, so
// that most steps redraw only their own point.
func (pv *progressView) drawHistories(s *sessions.Snapshot, c canvas.Canvas, charts ...history) {
	n := float64(stepCount(s))
	if n == 0 {
		why := "No measurement yet."
		if s.Imported > 0 {
			why = "This run's own measurements appear here. The best so far comes from " + format.Count(s.Imported, "imported row") + "."
		}
		widget.Placeholder(widget.Heading(c, charts[0].title, nil), why)
		return
	}
	x := plot.Axis{High: min(plot.RoundUp(max(n, 20)), max(n+float64(s.Budget-s.Evaluations), n))}
	legend := troubleLegend(s)
	if slices.ContainsFunc(pv.digest.groups, func(g group) bool { return g.suspect }) {
		legend = append(legend, suspectSymbol.key())
	}
	if s.Gaps.Dropped > 0 {
		legend = append(legend, widget.Muted("thinned before "+strconv.Itoa(s.Gaps.Unbroken)))
	}
	c = widget.Footer(c, legend, widget.Spare(c.H, 8))
	c, foot := c.Rows(c.H - 2)
	weights, gutter := 0, 0
	for _, h := range charts {
		weights += h.weight
	}
	areas := make([]canvas.Canvas, len(charts))
	for i, h := range charts {
		areas[i], c = c.Rows((c.H*h.weight + weights/2) / weights)
		areas[i] = widget.Heading(areas[i], h.title, h.note)
		weights -= h.weight
		gutter = max(gutter, plot.Gutter(h.y, areas[i].H))
	}
	var chart plot.Chart
	for i, h := range charts {
		chart = plot.New(areas[i], x, h.y, gutter)
		h.draw(chart)
		if i == 0 {
			pv.markTrouble(chart, h)
		}
	}
	chart.XAxis(foot, "step", x.Ticks(min(foot.W/6, int(x.High), 12)))
}

// markTrouble marks failures and suspect readings along the foot of a chart, and crossed limits along its top.
func (pv *progressView) markTrouble(chart plot.Chart, h history) {
	for i := range pv.digest.groups {
		g := &pv.digest.groups[i]
		if g.suspect {
			chart.Mark(pv.digest.step(i), h.y.Low, suspectSymbol.glyph, suspectSymbol.style)
		}
		if g.failed {
			chart.Mark(pv.digest.step(i), h.y.Low, '×', canvas.Warn|canvas.Bold)
		}
		if g.crossed {
			chart.Mark(pv.digest.step(i), h.y.High, '!', canvas.Bad|canvas.Bold)
		}
	}
}

func (pv *progressView) regret(s *sessions.Snapshot) history {
	return pv.logHistory(s, widget.Title("Regret", format.RegretMeaning(s.Problem)), 3, canvas.Good, regretSeries)
}

func (pv *progressView) regretBound(s *sessions.Snapshot) history {
	return pv.logHistory(s, widget.Title("Regret bound", "the most that this line could still gain"), 2, canvas.Accent, boundSeries)
}

// logHistory charts a gap on a log scale, with its newest value as the note.
func (pv *progressView) logHistory(s *sessions.Snapshot, title canvas.Line, weight int, style canvas.Style, value series) history {
	var positive plot.Extent
	steps, values := pv.digest.points(value)
	for _, v := range values {
		if v > 0 {
			positive.Add(v)
		}
	}
	h := history{title: title, weight: weight, y: plot.Logarithmic(positive)}
	if all := s.Measurements; len(all) > 0 && engine.Finite(figuresOf(&all[len(all)-1])[value]) {
		h.note = canvas.Line{style.Of(plot.Number(figuresOf(&all[len(all)-1])[value], 3))}
	}
	h.draw = func(chart plot.Chart) { chart.Line(steps, values, style) }
	if len(values) == 0 {
		h.note = widget.Muted("none yet")
	}
	return h
}

// fewReadings is how many readings can have a whole cell each without hiding the curve.
const fewReadings = 20

func (pv *progressView) readings(s *sessions.Snapshot, w int) history {
	steps, readings := pv.digest.points(readingSeries)
	title, trend, legend := widget.Title(format.Reading(s, s.Problem.Objective.Name, w), ""), bestSeries, "best so far"
	if s.Problem.Several() { // the run's best is a compromise, and may read worse
		if s.Problem.Objective.Maximize {
			legend = "highest so far"
		} else {
			legend = "lowest so far"
		}
	}
	if n := len(s.Measurements); (s.Problem.Track || pv.delivery) && n > 0 { // an old best is of no use on a machine that drifts
		title, trend, legend = widget.Title("Delivered", ""), deliveredSeries, "lately "+format.Values(s, s.Problem.Objective.Name)(s.Measurements[n-1].Delivered)
	}
	bestSteps, best := pv.digest.points(trend)
	var extent plot.Extent
	extent.Add(readings...)
	h := history{title: title, weight: 3, y: plot.Linear(extent)}
	if extent.Low > 0 && extent.High > 1000*extent.Low {
		h.y = plot.Logarithmic(extent)
	}
	few := stepCount(s) <= fewReadings
	h.note = widget.Legend(canvas.Good, "⠒⠒", legend) // the note gives way to the title
	glyph := "⠂"
	if few {
		glyph = "●"
	}
	if both := canvas.Flow([]canvas.Line{widget.Legend(canvas.Plain, glyph, "readings"), h.note}, w-h.title.Width()-2, 2); len(both) == 1 {
		h.note = both[0]
	}
	h.draw = func(chart plot.Chart) {
		chart.Scatter(steps, readings, canvas.Plain)
		chart.Line(bestSteps, best, canvas.Good)
		if few {
			for i := range steps {
				chart.Mark(steps[i], readings[i], '●', canvas.Plain)
			}
		}
	}
	return h
}
