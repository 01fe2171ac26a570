// Package widget holds the parts that all screens are built from: headings, legends, tables, scroll
// positions and key bindings. It knows nothing of a run.
package widget

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/vernier/vernier/tui/canvas"
)

// Hint is a key with a word for what it does.
func Hint(key, word string) canvas.Line {
	return canvas.Line{(canvas.Accent | canvas.Bold).Of(key), canvas.Muted.Of(" " + word)}
}

// Legend is one item of a legend.
func Legend(style canvas.Style, glyph, meaning string) canvas.Line {
	return canvas.Line{style.Of(glyph), canvas.Muted.Of(" " + meaning)}
}

// Title is a panel's title. The subtitle may be empty.
func Title(title, subtitle string) canvas.Line {
	return canvas.Line{canvas.Bold.Of(title), canvas.Muted.Of(strings.TrimRight(" "+subtitle, " "))}
}

// Muted is a line of dim text.
func Muted(text string) canvas.Line { return canvas.Line{canvas.Muted.Of(text)} }

// Cursor is the start of a list's row: a pointer on the selected one.
func Cursor(selected bool) string {
	if selected {
		return "› "
	}
	return "  "
}

// Spare is how many rows or columns a layout can spare for legends and gaps: one for each threshold that
// its size reaches.
func Spare(size int, thresholds ...int) (n int) {
	for _, threshold := range thresholds {
		if size >= threshold {
			n++
		}
	}
	return n
}

// Heading draws a panel's first row: a title, a rule, and a note at the right if there is room.
// It returns the rest of c.
func Heading(c canvas.Canvas, title canvas.Line, note canvas.Line) canvas.Canvas {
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

// Placeholder says, in the middle of c, why there is nothing to draw.
func Placeholder(c canvas.Canvas, text string) {
	lines := canvas.Wrap(text, min(c.W, 44), canvas.Muted)
	for i, line := range lines {
		c.Line((c.W-line.Width())/2, max(c.H-len(lines), 0)/2+i, line)
	}
}

// Footer draws a legend at the foot of c in at most rows rows, and returns the room above it.
func Footer(c canvas.Canvas, items []canvas.Line, rows int) canvas.Canvas {
	lines := canvas.Flow(items, c.W, 2)
	above, foot := c.Rows(c.H - min(len(lines), rows))
	foot.Lines(lines)
	return above
}

// Meter is a progress bar w cells wide, followed by step/total.
func Meter(step, total, w int) canvas.Line {
	done := min(max(step*w/max(total, 1), 0), w)
	var line canvas.Line
	for i := range w {
		cell := canvas.Muted.Of("─")
		if i < done {
			cell = canvas.Accent.Of("━")
		}
		line = append(line, cell)
	}
	budget := strconv.Itoa(total)
	return append(line, canvas.Plain.Of(fmt.Sprintf(" %*d", len(budget), step)), canvas.Muted.Of("/"+budget))
}

// DrawKeys fills a row with the hints that fit and the way out. A notice goes before them, and takes
// the place of the way out.
func DrawKeys(c canvas.Canvas, notice string, hints []canvas.Line, leave canvas.Line) {
	if notice != "" {
		x := c.Text(0, 0, notice, canvas.Warn|canvas.Bold) + 3
		if len(hints) > 0 && hints[0].Width() <= c.W-x {
			c.Line(x, 0, canvas.Flow(hints, c.W-x, 2)[0])
		}
		return
	}
	c.Line(0, 0, canvas.Flow(hints, c.W-leave.Width()-2, 2)[0])
	c.Line(c.W-leave.Width(), 0, leave)
}
