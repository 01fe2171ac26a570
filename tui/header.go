package tui

import (
	"strconv"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/views"
)

// leastNameWidth is the least of a problem's name that is worth showing.
const leastNameWidth = 6

// One of these stands between two tabs.
const wideGap, narrowGap = "  ", "│"

// drawHeader fills a row with the tabs, and gives the room that they leave to the problem and the method.
func drawHeader(s *sessions.Snapshot, c canvas.Canvas, offered []views.View, front int) {
	tabs := tabRow(offered, front, 0, len(offered), wideGap)
	if tabs.Width() >= c.W-min(canvas.Width(s.Problem.Name), 2*leastNameWidth) {
		tabs = narrowTabRow(offered, front, c.W)
	}
	left, right := c.Columns(c.W-tabs.Width()-2, 2)
	if left.W < min(canvas.Width(s.Problem.Name), leastNameWidth) {
		c.Line(0, 0, tabs)
		return
	}
	right.Line(0, 0, tabs)
	x := 0
	if brand := "Vernier "; canvas.Width(brand+s.Problem.Name) <= left.W {
		x = left.Text(0, 0, brand, canvas.Accent|canvas.Bold)
	}
	x = left.Text(x, 0, s.Problem.Name, canvas.Bold)
	if method := " · " + s.Method; x+canvas.Width(method) <= left.W {
		left.Text(x, 0, method, canvas.Muted)
	}
}

// narrowTabRow has as many tabs as fit in w cells, the one in front among them.
func narrowTabRow(offered []views.View, front, w int) canvas.Line {
	for from, to := 0, len(offered); ; {
		row := tabRow(offered, front, from, to, narrowGap)
		switch {
		case row.Width() <= w || to-from == 1:
			return row
		case to > front+2 || from == front:
			to--
		default:
			from++
		}
	}
}

// tabRow writes a range of the tabs with a gap between them, and points to those that it leaves out.
func tabRow(offered []views.View, front, from, to int, gap string) (row canvas.Line) {
	if from > 0 {
		row = append(row, canvas.Accent.Of("← "))
	}
	for i := from; i < to; i++ {
		switch padded := i == front || i == front+1; {
		case i == from:
		case padded && gap == wideGap:
			row = append(row, canvas.Muted.Of(" "))
		default:
			row = append(row, canvas.Muted.Of(gap))
		}
		number := ""
		if i < views.NumberedTabs {
			number = strconv.Itoa((i+1)%10) + " "
		}
		if i == front {
			row = append(row, (canvas.Accent | canvas.Reverse | canvas.Bold).Of(" "+number+offered[i].Name()+" "))
		} else {
			row = append(row, canvas.Accent.Of(number), canvas.Muted.Of(offered[i].Name()))
		}
	}
	if to < len(offered) {
		row = append(row, canvas.Accent.Of(" →"))
	}
	return row
}
