package tui

import (
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/figure"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/views"
)

// saveBinding writes the view in front to files. Nobody over ssh may, whatever their role, since the files
// would be the server's.
func (m *model) saveBinding() widget.Binding {
	if m.remote != nil {
		return widget.Binding{Keys: figure.Key, Label: figure.Key, Help: "saves no picture over ssh", Do: widget.Do(func() {
			m.dialog.notice = "Nothing is saved over ssh: use vernier replay at the server."
		})}
	}
	return widget.Binding{Keys: figure.Key, Label: figure.Key, Help: figure.Help, Do: widget.Do(func() {
		s := m.run.snap
		front := m.tabs.Front(s)
		picture := figure.Draw(func(c canvas.Canvas) {
			front.Draw(views.Frame{Snapshot: s, Theme: c.Theme, Now: m.gate.now(), Picture: m.shownPlot}, c)
		})
		m.saving = picture.Save(s.Problem.Name, front.Name(), s.Evaluations)
	})}
}

// shownPlot is the plot on the screen, which may be on another grid than a picture would ask for.
func (m *model) shownPlot(request plots.Request) *plots.Plot {
	for _, shown := range m.run.requested {
		request.W, request.H = shown.W, shown.H
		if plot := m.run.snap.Plots[request]; plot != nil {
			return plot
		}
	}
	return &plots.Plot{}
}
