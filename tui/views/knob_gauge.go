package views

import (
	"math"
	"strconv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/snapshot"
)

// drawGauge shows where knob i's settings lie in its range. Choices have no order, so they are listed instead.
func drawGauge(s *sessions.Snapshot, c canvas.Canvas, i int) {
	v, r, p := &s.Problem.Space[i], snapshot.RangeOf(s, i), snapshot.PointsOf(s)
	switch {
	case r.Frozen && c.W > 5:
		c.Text(0, 0, "frozen", canvas.Accent)
		return
	case r.Frozen:
		c.Text(0, 0, "held", canvas.Accent)
		return
	case v.Labels != nil:
		c.Line(0, 0, choiceList(v, snapshot.At(p.Now, i), c.W))
		return
	}
	c.Fill(0, 0, c.W, '─', canvas.Muted)
	if r.Low > v.Low {
		c.Fill(0, 0, int(v.Encode(r.Low)*float64(c.W)), '·', canvas.Muted)
	}
	if r.High < v.High {
		shut := int((1 - v.Encode(r.High)) * float64(c.W))
		c.Fill(c.W-shut, 0, shut, '·', canvas.Muted)
	}
	mark := func(x []float64, glyph rune, style canvas.Style) {
		if setting := snapshot.At(x, i); engine.Finite(setting) && s.Problem.Space.Active(i, x) {
			u := v.Encode(setting)
			c.Set(int(math.Round(min(max(u, 0), 1)*float64(c.W-1))), 0, glyph, style)
		}
	}
	mark(p.Start, '│', canvas.Muted)
	mark(p.Best, '◆', canvas.Good)
	mark(p.Next, '▼', canvas.Next)
	mark(p.Now, '●', canvas.Plain)
}

// choiceList names a knob's choices with the present one in brackets, or counts them if w cells are too few.
func choiceList(v *engine.Variable, now float64, w int) canvas.Line {
	var items []canvas.Line
	for k, label := range v.Labels {
		item := canvas.Muted.Of(engine.Text(label))
		if float64(k) == now {
			item = canvas.Plain.Of("[" + item.Text + "]")
		}
		items = append(items, canvas.Line{item})
	}
	if lines := canvas.Flow(items, w, 1); len(lines) == 1 && lines[0].Width() <= w {
		return lines[0]
	}
	count := strconv.Itoa(len(v.Labels))
	if text := count + " choices"; len(text) <= w {
		return canvas.Line{canvas.Muted.Of(text)}
	}
	return canvas.Line{canvas.Muted.Of("list")}
}
