package tui

import (
	"fmt"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/terminal"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/views"
)

// frame draws the whole screen, and tells the gate which step is on it.
func (m *model) frame() canvas.Canvas {
	screen := m.display.Blank()
	shown := noStep
	switch {
	case m.run.snap == nil:
		widget.Placeholder(screen, "Starting")
	case m.tour.inMenu():
		screen = m.display.Page(m.tour.menu.draw)
	case m.display.TooSmall():
		m.drawTooSmall(screen)
	default:
		shown = m.drawRun(terminal.Inset(screen))
	}
	m.gate.show(shown)
	m.run.requestPictures()
	return screen
}

func (m *model) statusBar() statusBar {
	s := m.run.snap
	return statusBar{snap: s, now: m.gate.now(), inControl: m.run.inControl(), stopping: m.stopping, safetyOff: m.tour.safetyOff(s)}
}

func (m *model) drawTooSmall(c canvas.Canvas) {
	s := m.run.snap
	state, _, _ := m.statusBar().status()
	text := fmt.Sprintf("%s %d/%d\nEnlarge the window to %dx%d. Ctrl-C %s.", state, s.Evaluations, s.Budget,
		terminal.MinWidth, terminal.MinHeight, m.quitEffect())
	if p := m.dialog.prompt; p != nil {
		c = p.draw(widget.Footer(c, p.hints(), 1))
	}
	c.Lines(canvas.Wrap(text, c.W, canvas.Plain))
}

// drawRun returns the step that it showed for approval, or noStep.
func (m *model) drawRun(c canvas.Canvas) (shown int) {
	s := m.run.snap
	offered, front := m.tabs.Offered(s)
	header, c := c.Rows(1)
	c, hints := c.Rows(c.H - 1)
	drawHeader(s, header, offered, front)
	m.drawHints(hints)
	if m.remote != nil {
		header, c = c.Rows(1)
		m.remote.drawUsers(header)
	}
	if m.help.open {
		m.help.draw(s, c, offered[front], m.runKeys())
		return noStep
	}
	c = m.statusBar().draw(c)
	asking := false
	switch {
	case m.dialog.prompt != nil:
		c = m.dialog.prompt.draw(c)
	case m.entry.open:
		c = m.entry.draw(c)
	case m.approval.Shown(s):
		c, asking = m.approval.Draw(s, c)
	}
	if m.plate.shown() {
		c = m.plate.draw(c)
	}
	if c.H >= 3 {
		offered[front].Draw(views.Frame{Snapshot: s, Theme: c.Theme, Now: m.gate.now(), Picture: m.run.picture}, c)
	}
	if asking {
		return s.Next.ID
	}
	return noStep
}

// drawHints lists the keys that work now, as far as the row allows.
func (m *model) drawHints(c canvas.Canvas) {
	var hints []canvas.Line
	always := m.fixedHints(c.W)
	switch {
	case m.help.open:
		hints, always = m.help.hints(), nil
	case m.dialog.prompt != nil:
		interruptHint := "leave"
		if m.remote == nil {
			interruptHint = "stop"
		}
		hints, always = m.dialog.prompt.hints(), widget.Hint("ctrl+c", interruptHint)
	case m.plate.shown():
		hints = m.plate.hints()
	case m.entry.hasFocus():
		hints = m.entry.hints()
	default:
		hints = widget.Hints(m.bindings())
	}
	widget.DrawKeys(c, m.dialog.notice, hints, always)
}

// fixedHints keep their place at the right of the last row.
func (m *model) fixedHints(w int) canvas.Line {
	if m.remote != nil {
		return m.remote.hints(w)
	}
	s := m.run.snap
	over := s.State == sessions.Finished || s.Replay != nil
	quitHint := "stop"
	if over {
		quitHint = "quit"
	}
	hints := canvas.Flow([]canvas.Line{widget.Hint("?", "help"), widget.Hint("q", quitHint)}, w, 2)[0]
	if m.tour.hasMenu(s) {
		hints = append(canvas.Line{(canvas.Accent | canvas.Reverse | canvas.Bold).Of(" m menu "), canvas.Plain.Of("  ")}, hints...)
	}
	return hints
}
