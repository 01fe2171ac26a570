package tui

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/plot"
)

// sentence gives text a capital and a full stop.
func sentence(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + strings.TrimSuffix(text[size:], ".") + "."
}

// said makes a sentence of the run's words, but leaves a name at its start as the user spelt it.
func (m *model) said(text string) string {
	p := m.snap.Problem
	starts := func(name string) bool { return strings.HasPrefix(text, name) }
	if starts(p.Objective.Name) ||
		slices.ContainsFunc(p.Constraints, func(c engine.Constraint) bool { return starts(c.Name) }) ||
		slices.ContainsFunc(p.Space, func(v engine.Variable) bool { return starts(v.Name) }) {
		return strings.TrimSuffix(text, ".") + "."
	}
	return sentence(text)
}

func count(n int, noun string) string {
	return fmt.Sprintf("%d %s%s", n, noun, choose(n == 1, "", "s"))
}

func padRight(text string, w int) string {
	return text + strings.Repeat(" ", max(w-canvas.Width(text), 0))
}

// fit shortens or pads a name to w cells.
func fit(name string, w int) string { return padRight(canvas.Shorten(name, w), w) }

func (m *model) goal() string {
	return choose(m.snap.Problem.Objective.Maximize, "maximize", "minimize")
}

// belief writes a mean to the digits that its deviation leaves meaningful.
func (m *model) belief(mean, sd float64) string {
	if !(sd > math.Abs(mean)*1e-13) || !engine.Finite(mean+sd) {
		return m.snap.ObjectiveText(mean)
	}
	size := max(math.Abs(mean), sd)
	return plot.Fixed(mean, sd/10, size) + choose(m.theme.ASCII, " +/- ", " ± ") + plot.Fixed(sd, sd/10, size)
}

func limitText(low, high float64) string {
	switch {
	case engine.Finite(low) && engine.Finite(high):
		return engine.Text(low) + " to " + engine.Text(high)
	case engine.Finite(low):
		return "≥ " + engine.Text(low)
	}
	return "≤ " + engine.Text(high)
}

// at is a point's setting of knob i, or NaN if there is no point.
func at(x []float64, i int) float64 {
	if i >= len(x) {
		return math.NaN()
	}
	return x[i]
}

// settingTexts writes settings of one knob alike: to a thousandth of its range, and finer where
// two of them would otherwise look the same. A NaN is left blank.
func settingTexts(v *engine.Variable, settings ...float64) []string {
	texts := make([]string, len(settings))
	resolution, size := (v.High-v.Low)/1000, max(math.Abs(v.Low), math.Abs(v.High))
	closest := math.Inf(1)
	for i, a := range settings {
		for _, b := range settings[:i] {
			if gap := math.Abs(a-b) / choose(v.Log, max(a, b), 1000*resolution); gap > 1e-7 {
				closest = min(closest, gap)
			}
		}
	}
	for i, x := range settings {
		switch {
		case !engine.Finite(x):
		case v.Labels != nil || v.Count() > 0 && len(v.Text(x)) <= 12:
			texts[i] = v.Text(x)
		case v.Log:
			texts[i] = plot.Number(x, 1+int(math.Ceil(-math.Log10(min(closest, 1e-3)))))
		default:
			texts[i] = plot.Fixed(x, resolution*min(closest*1000, 1), size)
		}
	}
	return texts
}

// changeText says by how much a knob moves, and is empty if it does not or has no order.
func changeText(v *engine.Variable, from, to float64) string {
	if v.Labels != nil || from == to || !engine.Finite(to-from) {
		return ""
	}
	change := to - from
	if v.Log || v.Count() > 0 {
		return choose(change > 0, "+", "") + plot.Number(change, 4)
	}
	resolution := min((v.High-v.Low)/1000, math.Abs(change))
	return choose(change > 0, "+", "") + plot.Fixed(change, resolution, choose(resolution < 1e-7, 0, v.High-v.Low))
}

func hint(key, word string) canvas.Line {
	return canvas.Line{(canvas.Accent | canvas.Bold).Of(key), canvas.Muted.Of(" " + word)}
}

// key is one item of a legend.
func key(style canvas.Style, glyph, meaning string) canvas.Line {
	return canvas.Line{style.Of(glyph), canvas.Muted.Of(" " + meaning)}
}

// heading draws a panel's first row: a title, a rule, and a note at the right if there is room.
// It returns the rest of c.
func heading(c canvas.Canvas, title canvas.Line, note canvas.Line) canvas.Canvas {
	end := c.W
	if w := note.Width(); w > 0 && title[:1].Width()+w+2 <= c.W {
		c.Line(c.W-w, 0, note)
		end -= w + 1
	}
	x := c.Part(0, 0, end, 1).Line(0, 0, title) + 1
	c.Fill(x, 0, end-x, '─', canvas.Muted)
	_, rest := c.Rows(1)
	return rest
}

func titled(title, subtitle string) canvas.Line {
	return canvas.Line{canvas.Bold.Of(title), canvas.Muted.Of(choose(subtitle == "", "", " "+subtitle))}
}

func muted(text string) canvas.Line { return canvas.Line{canvas.Muted.Of(text)} }

// placeholder says, in the middle of c, why there is nothing to draw.
func placeholder(c canvas.Canvas, text string) {
	lines := canvas.Wrap(text, min(c.W, 44), canvas.Muted)
	for i, line := range lines {
		c.Line((c.W-line.Width())/2, max(c.H-len(lines), 0)/2+i, line)
	}
}

// footer draws a legend at the foot of c in at most rows rows, and returns the room above it.
func footer(c canvas.Canvas, items []canvas.Line, rows int) canvas.Canvas {
	lines := canvas.Flow(items, c.W, 2)
	above, foot := c.Rows(c.H - min(len(lines), rows))
	foot.Lines(lines)
	return above
}

// endText writes an end of a knob's range, with more digits if the range is narrow for its size.
func endText(v *engine.Variable, end float64) string {
	if span := v.High - v.Low; span < math.Abs(end)/1000 {
		return engine.Rounded(end, span/1000)
	}
	return plot.Number(end, 6)
}
