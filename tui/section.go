package tui

import (
	"math"
	"slices"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/plot"
)

// hasSection suits the methods that have a model and no line of their own to show.
func hasSection(s *sessions.Snapshot) bool {
	return s.Offers.Has(sessions.SectionLook) && !hasLines(s)
}

func sectionView() view {
	return view{
		name: "Slice", offered: hasSection, draw: (*model).drawSection, keys: []binding{truthKey(), sectionKey()},
		help: "The model along one knob, with the others at the best point. Below it is the acquisition function, the method's score for measuring there: " +
			"it goes where that is highest over all knobs. The envelope is the most that a function of bounded slope can do between the readings; " +
			"where even that cannot beat the best reading, the knob is ruled out.",
	}
}

func sectionKey() binding {
	return binding{[]string{"x", "X"}, "x", "slice along the next knob (X: the one before)", says("knob"),
		func(m *model) bool { return hasSection(m.snap) && len(freeKnobs(m.snap)) > 1 },
		func(m *model, key tea.KeyPressMsg) { m.along = m.stepKnob(key, m.sectionKnob(), -1) }}
}

func (m *model) sectionKnob() int {
	if free := freeKnobs(m.snap); len(free) > 0 && !slices.Contains(free, m.along) {
		return free[0]
	}
	return m.along
}

// drawSection draws the model along one knob through the best point, over its acquisition function.
func (m *model) drawSection(c canvas.Canvas) {
	k := m.sectionKnob()
	v := &m.snap.Problem.Space[k]
	sight := m.sight(sessions.Look{Kind: sessions.SectionLook, X: k, W: min(2*c.W, 256), Truth: m.truth})
	s := sight.Section
	c = heading(c, titled("Slice", "along "+knobLabel(v, c.W/2)), muted(choose(len(freeKnobs(m.snap)) > 1 && c.W >= 60, "other knobs at the best point", "")))
	if s == nil {
		awaitModel(c, sight, "What the model believes along a knob")
		return
	}
	c = footer(c, m.sectionLegend(s), choose(c.H >= 16, 3, choose(c.H >= 13, 2, choose(c.H >= 9, 1, 0))))
	c, foot := c.Rows(c.H - 2)
	c, below := c.Rows(c.H - choose(s.Acquisition != nil && c.H >= 8, max(c.H/4+1, 3), 0))
	title, c := c.Rows(1)
	x, y := plot.Axis{High: 1}, m.steadyAxis("section", sectionExtent(s))
	gutter := plot.Gutter(y, c.H)
	objective := m.snap.Problem.Objective.Name
	m.drawSliceTitle(title.Part(gutter, 0, c.W, 1), &sessions.Slice{Name: objective, Objective: true, Low: math.Inf(-1), High: math.Inf(1)})
	chart := plot.New(c, x, y, gutter)
	m.drawBelief(chart, s, k)
	drawAcquisition(below, s, gutter)

	axis := chart.XAxis(foot, "", knobTicks(v, x, min(foot.W/9, 12)))
	for i, out := range s.RuledOut {
		if out {
			axis.Set(chart.Column(s.At[i]), 0, m.ruledOutGlyph(), canvas.Bad)
		}
	}
	axis.Set(chart.Column(m.position(m.knobPoints().next, k)), 0, '▼', canvas.Next)
}

func (m *model) ruledOutGlyph() rune { return choose(m.theme.ASCII, '/', '╱') }

// sectionExtent leaves the envelope and the band to run off the chart where they dwarf the mean.
func sectionExtent(s *sessions.Section) (e plot.Extent) {
	e.Add(s.Mean...)
	e.Add(s.Truth...)
	for _, spot := range s.Spots {
		if spot.Near {
			e.Add(spot.Value)
		}
	}
	var band plot.Extent
	band.Add(s.Lower...)
	band.Add(s.Upper...)
	if room := (e.High - e.Low) / 2; band.Any && room > (band.High-band.Low)/50 {
		e.Add(max(band.Low, e.Low-room), min(band.High, e.High+room))
	} else if band.Any {
		e.Add(band.Low, band.High)
	}
	return e
}

func (m *model) drawBelief(chart plot.Chart, s *sessions.Section, k int) {
	chart.Band(s.At, s.Lower, s.Upper)
	for _, spot := range s.Spots {
		chart.Point(spot.X, spot.Value, m.elsewhereGlyph(), canvas.Muted)
	}
	chart.Curve(s.At, s.Floor, '-', canvas.Accent)
	chart.Curve(s.At, s.Ceiling, '-', canvas.Accent)
	chart.Curve(s.At, s.Truth, '~', canvas.Warn)
	chart.Line(s.At, s.Mean, canvas.Plain)
	m.drawSpots(s.Spots, func(spot sessions.Spot, glyph rune, style canvas.Style) {
		chart.Mark(spot.X, choose(math.IsNaN(spot.Value), chart.Y.Low, spot.Value), glyph, style)
	})
	if best := m.snap.Best; best != nil {
		chart.Mark(m.position(best.X, k), best.Objective, '◆', canvas.Good|canvas.Bold)
	}
}

// drawAcquisition draws scores as columns, from the lowest on the slice to the highest.
func drawAcquisition(c canvas.Canvas, s *sessions.Section, gutter int) {
	var e plot.Extent
	e.Add(s.Acquisition...)
	title, c := c.Rows(1)
	title.Line(gutter, 0, titled("acquisition", s.AcquisitionName))
	for row := range c.H {
		c.Set(gutter-1, row, '│', canvas.Muted)
	}
	c.Right(gutter-1, c.H-1, "low", canvas.Muted)
	c.Right(gutter-1, 0, "high", canvas.Muted)
	blocks, n := []rune(choose(c.Theme.ASCII, "..:::|||", "▁▂▃▄▅▆▇█")), len(s.Acquisition)
	c = c.Part(gutter, 0, c.W, c.H)
	for column := range choose(n > 0, c.W, 0) {
		from := column * n / c.W
		share := (slices.Max(s.Acquisition[from:max((column+1)*n/c.W, from+1)]) - e.Low) / (e.High - e.Low)
		if !engine.Finite(share) {
			continue
		}
		eighths := int(math.Round(min(share, 1) * float64(8*c.H)))
		for row := c.H - 1; eighths > 0; row, eighths = row-1, eighths-8 {
			c.Set(column, row, blocks[min(eighths, 8)-1], canvas.Band)
		}
	}
}

func (m *model) sectionLegend(s *sessions.Section) []canvas.Line {
	legend := []canvas.Line{key(canvas.Plain, "⠒⠒", "mean"), m.bandKey(), key(canvas.Plain, "●", "measured"), key(canvas.Good, "◆", "best"), key(canvas.Next, "▼", "next")}
	if s.Truth != nil {
		legend = append(legend, m.trueCurveKey())
	}
	if s.Floor != nil {
		legend = append(legend, key(canvas.Accent, choose(m.theme.ASCII, "--", "⠒⠒"), "envelope"), key(canvas.Bad, string(m.ruledOutGlyph()), "ruled out"))
	}
	if len(freeKnobs(m.snap)) > 1 {
		legend = append(legend, key(canvas.Muted, string(m.elsewhereGlyph()), "off the slice"))
	}
	return append(legend, m.troubleLegend()...)
}
