package tui

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/charmbracelet/colorprofile"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/tuitest"
)

// searchScreen is a screen on a real run of a built-in problem.
type searchScreen struct {
	*testScreen
	t testing.TB
}

func finishedSearch(t testing.TB, problem, method string, budget int, settings engine.Settings) searchScreen {
	client, s := tuitest.Finish(t, problem, method, budget, settings)
	d := searchScreen{newTestScreen(s, 80, 24, Options{}), t}
	d.run.client, d.run.requested = client, nil
	return d
}

// open brings a view to the front, and waits for the pictures that it asks for.
func (d searchScreen) open(name string, w, h int) {
	d.tabs.Chosen, d.display.Width, d.display.Height = name, w, h
	for d.frame(); slices.ContainsFunc(d.run.requested, func(look plots.Request) bool { return d.run.snap.Plots[look] == nil }); {
		select {
		case s := <-d.run.client.Snapshots():
			d.deliver(s)
		case <-time.After(time.Minute):
			d.t.Fatal("no answer to", d.run.requested)
		}
	}
}

// picture is the rows of the view between its heading and its legend.
func (d searchScreen) picture() string {
	rows := strings.Split(d.text(), "\n")
	legend := slices.IndexFunc(rows, func(row string) bool { return strings.Contains(row, "◆ best") })
	return strings.Join(rows[4:legend], "\n")
}

func BenchmarkSearchFrame(b *testing.B) {
	for _, run := range []struct {
		problem, method string
		budget          int
		views           string
	}{
		{"sines", "gp-oo", 100_000, "Bounds Cells"}, {"branin", "gp-oo", 100_000, "Overview Tree Cells Bounds"},
		{"hartmann6", "soo", 67_000, "Tree Cells"}, {"branin", "bamsoo", 100, "Tree Cells"},
		{"branin-100d", "rembo", 100, "Embedding"}, {"branin-100d", "alebo", 30, "Embedding"},
	} {
		b.Run(run.problem+"/"+run.method, func(b *testing.B) {
			d := finishedSearch(b, run.problem, run.method, run.budget, nil)
			d.display.SetColours(colorprofile.TrueColor, canvas.Dark)
			for name := range strings.FieldsSeq(run.views) {
				d.open(name, 140, 45)
				b.Run(name, func(b *testing.B) {
					for b.Loop() {
						d.View()
					}
					if tree := d.run.picture(plots.Request{Kind: plots.TreeKind}).Tree; tree != nil {
						b.ReportMetric(float64(sumLevels(tree.Levels).Nodes), "nodes")
					}
				})
			}
		})
	}
}
