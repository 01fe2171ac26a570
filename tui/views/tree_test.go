package views

import (
	"cmp"
	"math"
	"testing"

	"github.com/charmbracelet/colorprofile"
	"pgregory.net/rapid"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/tuitest"
)

// frameOf draws from the pictures that a snapshot already has.
func frameOf(s *sessions.Snapshot) Frame {
	return Frame{
		Snapshot: s, Theme: canvas.NewTheme(colorprofile.ASCII, canvas.Unknown, false),
		Picture: func(look plots.Request) *plots.Plot { return cmp.Or(s.Plots[look], &plots.Plot{}) },
	}
}

// A lesson draws these views into parts of the screen, which can be smaller than any whole one.
func TestSearchViewsStayInAnyRoom(t *testing.T) {
	g := Figures{Truth: true}
	rapid.Check(t, func(t *rapid.T) {
		s := tuitest.Sample(rapid.IntRange(1, 3).Draw(t, "knobs"), 0, 5)
		tuitest.AddSearchPictures(t, s, func(v float64) float64 { return v })
		f := frameOf(s)
		w, h := rapid.IntRange(0, 90).Draw(t, "w"), rapid.IntRange(0, 24).Draw(t, "h")
		screen := canvas.New(w+2, h+2, f.Theme)
		for _, v := range []View{g.Tree(), g.Cells(), g.Bounds(), g.Embedding()} {
			v.Draw(f, screen.Part(1, 1, w, h))
		}
		for i := range screen.W * screen.H {
			if x, y := i%screen.W, i/screen.W; (x == 0 || y == 0 || x > w || y > h) && *screen.At(x, y) != (canvas.Cell{Rune: ' '}) {
				t.Fatalf("drawn at %d, %d", x, y)
			}
		}
	})
}

func TestCellsMetTileThePlaneThroughTheBestPoint(t *testing.T) {
	look := plots.Request{Kind: plots.TreeKind}
	for _, method := range []string{"soo", "gp-oo", "direct"} {
		client, s := tuitest.Finish(t, "hartmann6", method, 300, nil)
		client.Plot(look)
		for s.Plots[look] == nil {
			s = <-client.Snapshots()
		}
		marks, area := newTreeMarks(frameOf(s), canvas.Canvas{}, ""), 0.0
		for _, i := range marks.cellsMet(1, 4) {
			n := marks.Nodes[i]
			area += (n.High[1] - n.Low[1]) * (n.High[4] - n.Low[4])
		}
		if math.Abs(area-1) > 1e-9 {
			t.Errorf("%s: the cells cover %g of the plane", method, area)
		}
	}
}
