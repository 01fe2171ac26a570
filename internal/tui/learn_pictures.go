package tui

import (
	"github.com/vernier/vernier/internal/tui/canvas"
	"github.com/vernier/vernier/internal/tui/lessons"
)

func (c *classroom) drawPicture(area canvas.Canvas, picture lessons.Picture, step lessons.Step) {
	m := newModel(c.screen.ctx, nil, Options{})
	m.theme, m.snap, m.tab = c.screen.theme, step.Snapshot, "Line"
	if picture == lessons.Line {
		m.drawSlices(area, &scroll{})
	}
}
