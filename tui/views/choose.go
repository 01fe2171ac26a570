package views

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/internal/snapshot"
)

// knobChooser is a view that is drawn along one knob or two, which keys choose on a screen.
type knobChooser interface {
	// knobCount is how many it takes.
	knobCount() int
	// choose takes their places among the free knobs.
	choose(free, places []int)
}

func (*sliceView) knobCount() int { return 1 }
func (*mapView) knobCount() int   { return 2 }
func (cellsView) knobCount() int  { return 2 }
func (boundsView) knobCount() int { return 1 }

func (sv *sliceView) choose(free, places []int) { sv.along = free[places[0]] }

func (mv *mapView) choose(free, places []int) {
	mv.knobs, mv.chosen = [2]int{free[places[0]], free[places[1]]}, true
}

func (cp *cellPlot) choose(free, places []int) {
	cp.across = places[0]
	if len(places) > 1 {
		cp.up = (places[1] - places[0] - 1 + len(free)) % len(free)
	}
}

// Choose brings a view to the front by its name in small letters, which its knobs may follow: map:A,B.
func (t *Tabs) Choose(s *sessions.Snapshot, choice string) error {
	name, knobs, withKnobs := strings.Cut(choice, ":")
	offered, _ := t.Offered(s)
	var names []string
	for _, v := range offered {
		names = append(names, strings.ToLower(v.Name()))
	}
	i := slices.Index(names, strings.ToLower(name))
	if i < 0 {
		return fmt.Errorf("this run of %s has no view %q: it has %s", s.Method, name, strings.Join(names, ", "))
	}
	t.Chosen = offered[i].Name()
	if !withKnobs {
		return nil
	}
	chooser, ok := offered[i].(knobChooser)
	if !ok {
		return fmt.Errorf("the view %s takes no knobs: leave out %q", names[i], ":"+knobs)
	}
	free := snapshot.FreeKnobs(s)
	var freeNames []string
	for _, k := range free {
		freeNames = append(freeNames, s.Problem.Space[k].Name)
	}
	count := min(chooser.knobCount(), len(free))
	var places []int
	for _, knob := range strings.SplitN(knobs, ",", count) {
		if place := slices.Index(freeNames, strings.TrimSpace(knob)); place >= 0 && !slices.Contains(places, place) {
			places = append(places, place)
		}
	}
	if len(places) < count {
		return fmt.Errorf("%s does not name %s that the run moves: write it as in %s:%s",
			choice, [...]string{1: "a knob", "two knobs"}[count], names[i], strings.Join(freeNames[:count], ","))
	}
	chooser.choose(free, places)
	return nil
}
