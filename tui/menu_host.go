package tui

import (
	"context"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
)

// Tour is a run's screen with the menu behind a key. It keeps its place between two showings.
type Tour struct {
	// Simulation is the run's problem as it is built in. Unless it is a built-in one, there is no menu.
	Simulation *objectives.Definition
	// Notice is shown in the menu, until the next key.
	Notice string
	menu   *menu
	tab    string
}

// Show is Run, but also returns once something is chosen from the menu; the run is then still
// going. The next Show opens on the menu.
func (t *Tour) Show(ctx context.Context, client sessions.Client, opts Options) (*Choice, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	m := newModel(ctx, client, opts)
	if m.tour, m.tab, m.inMenu = t, t.tab, t.menu != nil; m.inMenu {
		t.menu.notice, t.Notice = t.Notice, ""
	}
	if err := show(ctx, m); err != nil {
		return nil, err
	}
	t.tab = m.tab
	return m.chosen, m.fault
}

// hasMenu is never true of a real machine: nothing in the menu may stop or replace its run.
func (m *model) hasMenu() bool {
	return m.tour != nil && m.tour.Simulation.Truth != nil && m.snap.Offers.Has(sessions.TruthLook)
}

func menuKey() binding {
	return binding{[]string{"m"}, "m", "menu: problems, methods, lessons, a race", nil, nil, plain((*model).openMenu)}
}

func (m *model) openMenu() {
	if t, s := m.tour, m.snap; t.menu == nil {
		t.menu = newMenu(t.Simulation.Truth.Name, t.Simulation.Problem.Task(s.Budget, s.Seed), s.Method)
	}
	m.inMenu = true
}

func (m *model) pressInMenu(name string) {
	switch {
	case m.chosen != nil: // the screen is closing
	case name == "esc" || name == "m" || name == "q":
		m.inMenu = false
	default:
		m.chosen = m.tour.menu.press(name)
	}
}

// safetyOff reports whether the menu has started this run without the safety that its problem asks for.
func (m *model) safetyOff() bool {
	return m.tour != nil && m.tour.Simulation.Problem.Safe && !m.snap.Problem.Safe
}
