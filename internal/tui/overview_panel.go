package tui

import (
	"github.com/vernier/vernier/internal/sessions"
	"github.com/vernier/vernier/internal/tui/canvas"
)

// overviewPanel draws the picture that says most about how the method works; nil if it has none.
func (m *model) overviewPanel() func(canvas.Canvas) {
	switch s := m.snap; {
	case hasLines(s):
		return func(c canvas.Canvas) { m.drawSlices(c, &scroll{}) }
	case hasBounds(s) && len(s.Problem.Space) == 1:
		return m.drawBounds
	case s.Offers.Has(sessions.TreeLook) && len(s.Problem.Space) == 2:
		return m.drawCells
	case s.Offers.Has(sessions.TreeLook):
		return m.drawTree
	case s.Offers.Has(sessions.EmbeddingLook):
		return m.drawEmbedding
	}
	return nil
}
