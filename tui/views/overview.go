package views

import (
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/widget"
)

// overview shows the machine, then progress, the knobs, the log and the method's own picture. It borrows
// the views that draw them, so a choice made in one of those holds here too. The scroll keys move the knobs.
type overview struct {
	scrolling
	front    *frontView
	line     *lineView
	scan     *scanView
	slice    *sliceView
	progress *progressView
	cells    *cellPlot
	truth    *truthSwitch
}

func (*overview) Name() string { return "Overview" }

func (*overview) Help() string { return "" }

func (*overview) Offered(*sessions.Snapshot) bool { return true }

// Keys are those of the knobs until there is something to chart, and then of the line's and the slice's panels.
func (ov *overview) Keys(s *sessions.Snapshot) []widget.Binding {
	if len(s.Measurements) == 0 {
		return []widget.Binding{selectBinding(s, ov.scan.console)}
	}
	if s.Problem.Several() {
		return nil
	}
	truth := ov.truth.binding(s)
	truth.Off = truth.Off || !snapshot.HasLines(s) && !hasSection(s)
	return []widget.Binding{truth, ov.slice.knobBinding(s)}
}

// leastChartRows is the least height at which the charts say anything.
const leastChartRows = 7

// Draw gives the machine its rows first: up to a third, or all if no chart would fit below, or there is nothing to chart.
func (ov *overview) Draw(f Frame, c canvas.Canvas) {
	rows := min(machineRows(f.Snapshot), max(c.H/3, 5))
	if c.H-rows < leastChartRows || len(f.Measurements) == 0 {
		machine, rest := c.Rows(min(machineRows(f.Snapshot), c.H))
		drawMachine(f, machine)
		if rest.H >= 3 {
			drawKnobs(f, rest, &ov.position)
		}
		return
	}
	machine, rest := c.Rows(rows + widget.Spare(c.H, 30))
	drawMachine(f, machine.Part(0, 0, c.W, rows))
	ov.drawSearch(f, rest)
}

// drawSearch puts progress and knobs on the left, and the method's panel on the right. Without
// one, progress takes the whole width if the knobs fit below it.
func (ov *overview) drawSearch(f Frame, c canvas.Canvas) {
	panel := ov.methodPanel(f.Snapshot)
	if c.H >= 28 && panel != nil {
		ov.drawTall(f, c, panel)
		return
	}
	if c.H >= 15 {
		rows := 1
		if c.H >= 32 {
			rows = c.H/8 + 1
		}
		var tail canvas.Canvas
		c, tail = c.Rows(c.H - rows)
		drawLogTail(f.Snapshot, tail)
	}
	if rows := len(f.Problem.Space) + 2; panel == nil && rows <= c.H/3+1 {
		charts, knobs := c.Rows(c.H - rows)
		ov.progress.drawPanel(f.Snapshot, charts.Part(0, 0, c.W, charts.H-widget.Spare(c.H, 24)))
		drawKnobs(f, knobs, &ov.position)
		return
	}
	left, right := c.Columns(c.W*47/100, 2+widget.Spare(c.W, 100))
	if panel == nil {
		ov.progress.drawPanel(f.Snapshot, left)
		drawKnobs(f, right, &ov.position)
		return
	}
	panel(f, right)
	if left.H >= 13 {
		gap := widget.Spare(left.H, 24)
		extra := -2
		if knowsOptimum(f.Snapshot) {
			extra = 1
		}
		rows := min(len(f.Problem.Space)+2+gap, left.H/2+extra)
		_, knobs := left.Rows(left.H - rows)
		drawKnobs(f, knobs, &ov.position)
		left, _ = left.Rows(left.H - rows - gap)
	}
	ov.progress.drawPanel(f.Snapshot, left)
}

// drawTall puts the charts above the knobs and the log. A terminal is sent everything between
// a row's first and last change, so knobs beside slices would cost the most bytes.
func (ov *overview) drawTall(f Frame, c canvas.Canvas, panel func(Frame, canvas.Canvas)) {
	charts, foot := c.Rows(c.H - min(max(len(f.Problem.Space)+3, 7), c.H/3))
	progress, right := charts.Columns(c.W*47/100, 3)
	ov.progress.drawPanel(f.Snapshot, progress)
	panel(f, right)
	knobs, tail := foot.Columns(progress.W, 3)
	drawKnobs(f, knobs.Part(0, 1, knobs.W, knobs.H), &ov.position)
	drawLogTail(f.Snapshot, tail)
}

// methodPanel returns what draws the picture that says most about how the method works; nil if it has none.
func (ov *overview) methodPanel(s *sessions.Snapshot) func(Frame, canvas.Canvas) {
	switch {
	case s.Scanning():
		return ov.scan.Draw
	case s.Restore != nil:
		return nil // the model has no part in it
	case s.Problem.Several():
		return ov.front.drawPanel
	case s.Line == nil && snapshot.HasLines(s):
		return nil
	case snapshot.HasLines(s):
		return ov.line.drawPanel
	case hasSection(s):
		return ov.slice.Draw
	case hasBounds(s) && len(s.Problem.Space) == 1:
		return boundsView{ov.cells}.Draw
	case s.Offers.Has(plots.TreeKind) && len(s.Problem.Space) == 2:
		return cellsView{ov.cells}.Draw
	case s.Offers.Has(plots.TreeKind):
		return treeView{}.Draw
	case s.Offers.Has(plots.EmbeddingKind):
		return embeddingView{}.Draw
	}
	return nil
}
