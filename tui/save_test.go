package tui

import (
	"encoding/xml"
	"os"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/figure"
	"github.com/vernier/vernier/tui/internal/tuitest"
	"github.com/vernier/vernier/tui/views"
)

func TestTheKeySavesTheMapThatASmallScreenShows(t *testing.T) {
	t.Chdir(t.TempDir())
	d := newTestScreen(modelled(3, true), 80, 24, Options{})
	d.keys("3 x")
	d.answerLooks(5, same)
	_, save := d.Update(tuitest.Key(figure.Key))
	d.deliver(save())
	d.shows(t, "Saved injector-map-600.svg and .png")
	d.hasSent(t)
	svg, _ := os.ReadFile("injector-map-600.svg")
	if !strings.Contains(string(svg), "predicted safe edge") || !strings.Contains(string(svg), "203") {
		t.Errorf("the map of the knobs chosen is not in\n%s", svg)
	}
}

func TestNobodySavesOverSSH(t *testing.T) {
	viewer := access.User{Name: "guest", Role: access.Viewer, Screen: 3}
	for _, user := range []access.User{dayShift, nightShift, viewer} {
		d := newRemoteTestScreen(user, heldBy(dayShift, tuitest.Sample(3, 2, 30)))
		if _, cmd := d.screen.Update(tuitest.Key(figure.Key)); cmd != nil {
			t.Errorf("%s was given something to do", user.Name)
		}
		d.shows(t, "Nothing is saved over ssh")
	}
}

func TestAnyViewOfAnyRunIsAWellFormedPicture(t *testing.T) {
	// No path has a coordinate below zero, or far beyond the picture.
	astray := regexp.MustCompile(`[ML](\d+ )?(-|\d{6})`)
	rapid.Check(t, func(t *rapid.T) {
		s := awkward(t, rapid.String().Draw(t, "text"))
		if s.Offers == 0 {
			s.Offers = modelLooks
		}
		d := newTestScreen(s, 100, 30, Options{})
		d.keys(rapid.SampledFrom(strings.Fields("1 2 3 4 5 6")).Draw(t, "tab"))
		scale := oddNumber.Draw(t, "picture scale")
		d.answerLooks(5, func(v float64) float64 { return v * scale })
		svg := figure.Draw(func(c canvas.Canvas) {
			d.tabs.Front(s).Draw(views.Frame{Snapshot: s, Theme: c.Theme, Picture: d.shownPlot}, c)
		}).SVG()
		if err := xml.Unmarshal(svg, new(struct{})); err != nil || astray.Match(svg) {
			t.Fatalf("%v %s", err, astray.Find(svg))
		}
	})
}
