package tui

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/internal/terminal"
	"github.com/vernier/vernier/tui/internal/tuitest"
	"github.com/vernier/vernier/tui/learn/lessons"
)

func touring(t testing.TB, w, h int) *testScreen {
	def, err := builtin.New("beamline", 1)
	if err != nil {
		t.Fatal(err)
	}
	s := tuitest.Sample(4, 1, 40)
	s.Offers |= plots.TruthKind
	d := newTestScreen(s, w, h, Options{})
	d.tour = &Tour{Simulation: def}
	return d
}

// point moves the cursor to an item of the page in front.
func (d *testScreen) point(name string) {
	p := d.tour.menu.pages[d.tour.menu.page]
	p.at = slices.IndexFunc(p.items, func(item menuItem) bool { return item.name == name })
}

func TestTheMenuLeadsToProblemsMethodsAndLessons(t *testing.T) {
	for keys, want := range map[string]Choice{
		"m down enter":         {Problem: "beamline-40"},
		"m right enter":        {Problem: "beamline", Method: "safe-linebo"},
		"m 3 down enter enter": {Lesson: lessons.All()[1].Name},
	} {
		d := touring(t, 80, 24)
		d.shows(t, "m menu")
		d.keys(keys)
		if !reflect.DeepEqual(d.tour.chosen, &want) || d.sent != nil {
			t.Errorf("%s chose %+v and sent %v", keys, d.tour.chosen, d.sent)
		}
	}
}

func TestTheMenuSaysWhatAMethodCannotDo(t *testing.T) {
	d := touring(t, 80, 24)
	d.keys("m 2")
	d.point("safeopt")
	d.shows(t, "Refused: safeopt")
	d.keys("enter")
	if d.tour.chosen != nil {
		t.Errorf("chose %+v", d.tour.chosen)
	}
	d.point("cma-es")
	d.shows(t, "Safety off: cma-es cannot keep to the limits of beamline")
	d.keys("enter")
	if !d.tour.chosen.Unsafe {
		t.Errorf("chose %+v", d.tour.chosen)
	}
	d = touring(t, 80, 24)
	d.run.snap.Problem.Safe = false
	d.shows(t, "SAFETY OFF")
}

func TestTheMenuEntersTwoToFourInARace(t *testing.T) {
	d := touring(t, 80, 24)
	tick := func(names ...string) {
		for _, name := range names {
			d.point(name)
			d.keys("space")
		}
	}
	d.keys("m 4")
	tick("spsa")
	d.shows(t, "room for four")
	tick("linebo", "cma-es", "random")
	d.keys("s")
	d.shows(t, "needs two")
	tick("spsa")
	d.keys("s")
	if entrants := d.tour.chosen.Race.Entrants; len(entrants) != 2 || entrants[0].Method != "safe-linebo" || entrants[1].Method != "spsa" {
		t.Errorf("entered %v", entrants)
	}
}

func TestARealMachineHasNoMenu(t *testing.T) {
	for _, makeReal := range []func(*testScreen){
		func(d *testScreen) { d.tour = nil }, func(d *testScreen) { d.tour.Simulation.Truth = nil }, func(d *testScreen) { d.run.snap.Offers = 0 },
	} {
		d := touring(t, 80, 24)
		makeReal(d)
		d.keys("m enter")
		if d.tour.inMenu() || d.tour != nil && d.tour.chosen != nil || strings.Contains(d.text(), "menu") {
			t.Errorf("there is a menu:\n%s", d.text())
		}
	}
}

func TestTheMenuKeepsItsCursorVisibleAtAnySize(t *testing.T) {
	d := touring(t, 0, 0)
	d.keys("m")
	for w := 0; w < 200; w += 25 {
		for h := 0; h < 50; h += 7 {
			d.deliver(tea.WindowSizeMsg{Width: w, Height: h})
			d.keys("tab end pgup")
			if w >= terminal.MinWidth && h >= terminal.MinHeight {
				d.shows(t, "›", "esc back")
			}
		}
	}
}

func BenchmarkMenuFrame(b *testing.B) {
	d := touring(b, 140, 45)
	d.keys("m")
	for b.Loop() {
		d.View()
	}
}
