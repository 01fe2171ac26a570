package tui

import (
	"errors"
	"fmt"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/tui/canvas"
)

// ErrInterrupted says that a screen was left with Ctrl-C.
var ErrInterrupted = errors.New("interrupted")

// adapt takes what a terminal reports of itself, for a screen that borrows a model's size and theme.
func (m *model) adapt(msg tea.Msg) {
	switch msg.(type) {
	case tea.WindowSizeMsg, tea.ColorProfileMsg, tea.BackgroundColorMsg, tea.EnvMsg:
		m.Update(msg)
	}
}

// page draws a screen that is not a run's.
func (m *model) page(draw func(canvas.Canvas)) canvas.Canvas {
	screen := canvas.New(m.width, m.height, m.theme)
	if screen.W < minWidth || screen.H < minHeight {
		screen.Lines(canvas.Wrap(fmt.Sprintf("Enlarge the window to %dx%d, or leave with q.", minWidth, minHeight), screen.W, canvas.Plain))
		return screen
	}
	margin := choose(screen.W >= 100, 1, 0)
	draw(screen.Part(margin, 0, screen.W-2*margin, screen.H))
	return screen
}

// drawKeys fills a row with a notice, or else with the hints that fit and the way out.
func drawKeys(c canvas.Canvas, notice string, hints []canvas.Line, leave canvas.Line) {
	if notice != "" {
		c.Text(0, 0, notice, canvas.Warn|canvas.Bold)
		return
	}
	c.Line(0, 0, canvas.Flow(hints, c.W-leave.Width()-2, 2)[0])
	c.Line(c.W-leave.Width(), 0, leave)
}
