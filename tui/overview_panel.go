package tui

import (
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
)

// overviewPanel draws the picture that says most about how the method works; nil if it has none.
func (m *model) overviewPanel() func(canvas.Canvas) {
	switch s := m.snap; {
	case hasLines(s):
		return func(c canvas.Canvas) { m.drawSlices(c, &scroll{}) }
	case hasSection(s):
		return m.drawSection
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

// overviewKeys are those of the line's and the slice's panels.
func overviewKeys() []binding {
	truth := truthKey()
	truth.when = func(m *model) bool {
		return m.snap.Offers.Has(sessions.TruthLook) && (hasLines(m.snap) || hasSection(m.snap))
	}
	return []binding{truth, sectionKey()}
}
