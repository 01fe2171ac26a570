package tui

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/tui/canvas"
)

// Columns of the knob table. The gauge is drawn and not written.
const (
	lowColumn = 1 + iota
	gaugeColumn
	highColumn
	changeColumn = 8
)

// knobPoints are the points whose settings the knob table shows. Any may be nil.
type knobPoints struct{ start, origin, now, next, best, direction []float64 }

func (m *model) knobPoints() knobPoints {
	s := m.snap
	p := knobPoints{start: s.Start, now: choose(m.entry == nil, s.Present, m.standing())}
	if s.Line != nil {
		p.origin, p.direction = s.Line.Origin, s.Line.Direction
	}
	if s.Next != nil {
		p.next = s.Next.X
	}
	if s.Best != nil {
		p.best = s.Best.X
	}
	return p
}

// knobOrder is the file's order if all knobs fit in rows, and else has the line's main knobs first.
func (m *model) knobOrder(rows int) []int {
	order := make([]int, len(m.snap.Problem.Space))
	for i := range order {
		order[i] = i
	}
	if line := m.snap.Line; line != nil && len(order) > rows {
		slices.SortStableFunc(order, func(a, b int) int {
			return cmp.Compare(math.Abs(at(line.Direction, b)), math.Abs(at(line.Direction, a)))
		})
	}
	return order
}

func (m *model) knobTable(order []int) *table {
	// A setting's column is a digit wider than it mostly needs, so that the table stands still.
	w := 0
	for _, i := range order {
		v := &m.snap.Problem.Space[i]
		w = max(w, canvas.Width(settingTexts(v, v.Low)[0])+1, canvas.Width(settingTexts(v, v.High)[0])+1)
	}
	t := &table{columns: []column{
		{title: "knob", left: true}, {title: "low", spare: 4}, {title: "range", left: true, width: 5, grow: 36, spare: 1},
		{title: "high", left: true, spare: 4}, {title: "start", spare: 5}, {title: "origin", spare: 8}, {title: "now", width: w},
		{title: "next", width: w, spare: 2}, {title: "moves", width: w, spare: 7}, {title: "best", width: w},
		{title: "unit", left: true, spare: 3}, {title: "line", spare: 6},
	}}
	p := m.knobPoints()
	for _, i := range order {
		v, now, next := &m.snap.Problem.Space[i], at(p.now, i), at(p.next, i)
		texts := settingTexts(v, at(p.start, i), at(p.origin, i), now, next, at(p.best, i))
		share := ""
		if d := at(p.direction, i); d != 0 && engine.Finite(d) {
			share = fmt.Sprintf("%+.2f", d)
		}
		low, high := endText(v, v.Low), endText(v, v.High)+choose(v.Log, " log", "")
		if v.Labels != nil {
			low, high = canvas.Shorten(v.Text(v.Low), 10), canvas.Shorten(v.Text(v.High), 10)
		}
		ends := canvas.Muted
		if r := m.rangeOf(i); r.Low != v.Low || r.High != v.High {
			low, high, ends = endText(v, r.Low), endText(v, r.High), canvas.Accent
		}
		t.add(canvas.Plain.Of(v.Name), ends.Of(low), canvas.Span{}, ends.Of(high),
			canvas.Muted.Of(texts[0]), canvas.Muted.Of(texts[1]), canvas.Plain.Of(texts[2]),
			choose(next == now, canvas.Muted, canvas.Next).Of(texts[3]), canvas.Next.Of(changeText(v, now, next)),
			canvas.Good.Of(texts[4]), canvas.Muted.Of(v.Unit), canvas.Accent.Of(share))
	}
	t.measure()
	return t
}

var gaugeLegend = []canvas.Line{
	key(canvas.Muted, "│", "start"), key(canvas.Plain, "●", "now"), key(canvas.Next, "▼", "next"), key(canvas.Good, "◆", "best"),
}

// drawKnobs draws a line for each knob, with as many columns as fit.
func (m *model) drawKnobs(c canvas.Canvas, position *scroll) {
	order := m.knobOrder(c.H - 2)
	from, to := position.window(len(order), c.H-2)
	t := m.knobTable(order[from:to])
	t.squeeze(c.W)
	// The ends of the range come as a pair.
	t.columns[highColumn].hidden = t.columns[highColumn].hidden || t.columns[lowColumn].hidden
	note := muted(position.note())
	if position.note() == "" && !t.columns[gaugeColumn].hidden {
		note = canvas.Flow(gaugeLegend, c.W, 2)[0]
	}
	m.paintKnobs(heading(c, titled("Knobs", ""), note), t, t.layout(c.W), order[from:to], 0, to-from)
}

// drawAllKnobs draws every column, on two lines for each knob if need be.
func (m *model) drawAllKnobs(c canvas.Canvas) {
	order := m.knobOrder(c.H - 3)
	t := m.knobTable(order)
	t.columns[0].width = min(t.columns[0].width, c.W/2)
	for _, i := range []int{changeColumn, gaugeColumn} {
		t.columns[i].hidden = t.columns[i].hidden || t.width() > c.W
	}
	var legend []canvas.Line
	if !t.columns[gaugeColumn].hidden {
		legend = slices.Clone(gaugeLegend)
	}
	if m.snap.Line != nil {
		legend = append(legend, key(canvas.Plain, "origin:", "where the line starts"), key(canvas.Accent, "line:", "its direction"))
	}
	c = footer(c, legend, 1)
	lines, position := t.layout(c.W), m.scroll("Knobs")
	from, to := position.window(len(order), (c.H-1)/lines-1)
	m.paintKnobs(heading(c, titled("Knobs", m.lineTitle()), muted(position.note())), t, lines, order, from, to)
}

func (m *model) paintKnobs(c canvas.Canvas, t *table, lines int, order []int, from, to int) {
	t.paint(c, lines, from, to)
	if col := t.columns[gaugeColumn]; !col.hidden {
		for row, i := range order[from:to] {
			m.drawGauge(c.Part(col.x, (row+1)*lines+col.line, col.width, 1), i)
		}
	}
}

// drawGauge shows where knob i's settings lie in its range.
func (m *model) drawGauge(c canvas.Canvas, i int) {
	v, r := &m.snap.Problem.Space[i], m.rangeOf(i)
	if r.Frozen {
		c.Text(0, 0, choose(c.W > 5, "frozen", "held"), canvas.Accent)
		return
	}
	c.Fill(0, 0, c.W, '─', canvas.Muted)
	c.Fill(0, 0, choose(r.Low > v.Low, int(v.Encode(r.Low)*float64(c.W)), 0), '·', canvas.Muted)
	shut := choose(r.High < v.High, int((1-v.Encode(r.High))*float64(c.W)), 0)
	c.Fill(c.W-shut, 0, shut, '·', canvas.Muted)
	mark := func(x []float64, glyph rune, style canvas.Style) {
		if setting := at(x, i); engine.Finite(setting) {
			u := v.Encode(setting)
			c.Set(int(math.Round(min(max(u, 0), 1)*float64(c.W-1))), 0, glyph, style)
		}
	}
	p := m.knobPoints()
	mark(p.start, '│', canvas.Muted)
	mark(p.best, '◆', canvas.Good)
	mark(p.next, '▼', canvas.Next)
	mark(p.now, '●', canvas.Plain)
}
