// Package views draws a run's snapshots. Each view is a type with its own state, keys and help,
// behind the interface View, and is listed in NewTabs. Views do no mathematics and send no commands.
package views

import (
	"time"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/widget"
)

// View is one tab of a run's screen.
type View interface {
	// Name is the tab's label.
	Name() string
	// Help says what the view shows. It is empty for a view that explains itself.
	Help() string
	// Offered reports whether the run has anything for the view to show.
	Offered(*sessions.Snapshot) bool
	// Keys work, and have hints, only while the view is in front.
	Keys(*sessions.Snapshot) []widget.Binding
	// Draw fills a canvas of any size.
	Draw(Frame, canvas.Canvas)
}

// Console opens the prompts that the views' keys ask for.
type Console interface {
	// CanEdit is false in a replay, and for a remote user who is not in control.
	CanEdit() bool
	// Scan offers to sweep a knob, and EndScan to take it back, or to its best setting.
	Scan(knob int)
	EndScan(toBest bool)
	// SelectKnobs offers to choose the knobs that the run moves.
	SelectKnobs()
	// SaveMultiknob offers to keep one of the model's combinations.
	SaveMultiknob([]plots.Combination)
	// ChooseSeries lets the user change which of some names are charted.
	ChooseSeries(names, chosen []string, then func([]string))
}

// Frame is all that a view draws from.
type Frame struct {
	*sessions.Snapshot
	Theme *canvas.Theme
	Now   time.Time
	// Picture returns data that the run computes only on request, such as the model on a grid. A view
	// asks for it in every frame. The result is never nil, but is empty until the run has answered.
	Picture func(plots.Request) *plots.Plot
	// Pins are set by the sandbox.
	Pins []Pin
}

// scrolling is embedded by the views that the scroll keys move.
type scrolling struct{ position widget.Scroll }

func (s *scrolling) scrollBy(key string) { s.position.Move(key) }

// truthSwitch says whether a simulation's true function is drawn. Several views share one.
type truthSwitch struct{ on bool }

func (t *truthSwitch) binding(s *sessions.Snapshot) widget.Binding {
	hint := "truth"
	if t.on {
		hint = "hide truth"
	}
	return widget.Binding{
		Keys: "t", Label: "t", Help: "show or hide the true function (built-in problems)",
		Hint: hint, Off: !s.Offers.Has(plots.TruthKind),
		Do: widget.Do(func() { t.on = !t.on }),
	}
}
