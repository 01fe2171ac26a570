package tui

import (
	"context"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/catalog"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/internal/terminal"
	"github.com/vernier/vernier/tui/internal/widget"
)

// Tour is a run's screen with the menu behind a key. It keeps its place between two showings.
type Tour struct {
	// Simulation is the run's problem as it is built in. Unless it is a built-in one, there is no menu.
	Simulation *objectives.Definition
	// Runs lists the earlier ones. It is called when the menu is first opened, unless it is nil.
	Runs func() []catalog.Run
	// Notice is shown in the menu, until the next key.
	Notice string
	// menu is nil until it is first opened, and open is true while it is in front.
	menu *menu
	open bool
	// chosen is what was picked from the menu, which ends the showing.
	chosen *Choice
	// tab names the view that was in front at the end of the last showing.
	tab string
}

// Show is Run, but also returns once something is chosen from the menu; the run is then still
// going. The next Show opens on the menu.
func (t *Tour) Show(ctx context.Context, client sessions.Client, opts Options) (*Choice, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	m := newModel(ctx, client, opts)
	m.tour, m.tabs.Chosen = t, t.tab
	t.open, t.chosen = t.menu != nil, nil
	if t.open {
		t.menu.notice, t.Notice = t.Notice, ""
	}
	if err := terminal.Show(ctx, m); err != nil {
		return nil, err
	}
	t.tab = m.tabs.Chosen
	return t.chosen, m.fault
}

// hasMenu reports whether the menu is available. It never is for a real machine, whose run the menu must not stop
// or replace. Like inMenu and safetyOff, it is false of a nil Tour.
func (t *Tour) hasMenu(s *sessions.Snapshot) bool {
	return t != nil && t.Simulation.Truth != nil && s.Offers.Has(plots.TruthKind)
}

func (t *Tour) inMenu() bool { return t != nil && t.open }

// safetyOff reports whether the menu has started this run without the safety that its problem asks for.
func (t *Tour) safetyOff(s *sessions.Snapshot) bool {
	return t != nil && t.Simulation.Problem.Safe && !s.Problem.Safe
}

func (t *Tour) binding(s *sessions.Snapshot) widget.Binding {
	return widget.Binding{Keys: "m", Label: "m", Help: "menu: problems, methods, lessons, a race, your own problem, earlier runs", Do: widget.Do(func() { t.openMenu(s) })}
}

func (t *Tour) openMenu(s *sessions.Snapshot) {
	if t.menu == nil {
		t.menu = newMenu(t.Simulation.Truth.Name, t.Simulation.Problem.Task(s.Budget, s.Seed), s.Method)
		t.menu.listRuns(t.Runs)
	}
	t.open = true
}

// press takes a key while the menu is in front.
func (t *Tour) press(name string) {
	switch {
	case t.chosen != nil: // the screen is closing
	case name == "esc" || name == "m" || name == "q":
		t.open = false
	default:
		t.chosen = t.menu.press(name)
	}
}
