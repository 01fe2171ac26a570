package tui

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/charmbracelet/colorprofile"
	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
)

// searchDesk is a screen on a real run of a built-in problem.
type searchDesk struct {
	*desk
	t testing.TB
}

func finishedSearch(t testing.TB, problem, method string, budget int, settings engine.Settings) searchDesk {
	def, err := builtin.New(problem, 1)
	if err != nil {
		t.Fatal(err)
	}
	run, err := sessions.Start(sessions.Config{
		Definition: def, Method: method, Settings: settings, Budget: budget, Seed: 1, Attended: true, Evaluator: builtin.Evaluator(def, 1),
	})
	if err != nil {
		t.Fatal(err)
	}
	client := run.Attach()
	t.Cleanup(func() {
		client.Send(sessions.Stop{})
		run.Wait()
	})
	s := <-client.Snapshots()
	for s.State != sessions.Finished {
		s = <-client.Snapshots()
	}
	d := searchDesk{newDesk(s, 80, 24, Options{}), t}
	d.client, d.sentLooks = client, nil
	return d
}

// open brings a view to the front, and waits for the pictures that it asks for.
func (d searchDesk) open(name string, w, h int) {
	d.tab, d.width, d.height = name, w, h
	for d.frame(); slices.ContainsFunc(d.sentLooks, func(look sessions.Look) bool { return d.snap.Sights[look] == nil }); {
		select {
		case s := <-d.client.Snapshots():
			d.deliver(s)
		case <-time.After(time.Minute):
			d.t.Fatal("no answer to", d.sentLooks)
		}
	}
}

// picture is the rows of the view between its heading and its legend.
func (d searchDesk) picture() string {
	rows := strings.Split(d.text(), "\n")
	legend := slices.IndexFunc(rows, func(row string) bool { return strings.Contains(row, "◆ best") })
	return strings.Join(rows[4:legend], "\n")
}

// withSearchPictures gives a run a real tree or embedding, and then spoils its values.
func withSearchPictures(t *rapid.T, s *sessions.Snapshot, spoil func(float64) float64) {
	name := rapid.SampledFrom([]string{"soo", "bamsoo", "doo", "gp-oo", "direct", "alebo", "rembo", "hesbo"}).Draw(t, "method")
	spec, _ := methods.Find(name)
	problem := engine.Problem{Space: slices.Repeat(engine.Space{{High: 1}}, len(s.Problem.Space))}
	task := problem.Task(20, 1)
	method, err := spec.New(task, engine.Settings{"kernel": "rbf", "heuristic": "1", "lengthscale": "0.2", "initial": "20"})
	if err != nil {
		t.Fatal(err)
	}
	for step := range rapid.IntRange(0, choose(name == "soo" || name == "gp-oo", 400, 6)).Draw(t, "steps") {
		p, err := method.Ask(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		method.Tell(engine.Observation{X: p.X, Y: choose(step%7 == 3, math.NaN(), math.Sin(9*p.X[0]))})
	}
	sight, kind := &sessions.Sight{}, sessions.EmbeddingLook
	if viewer, ok := engine.As[engine.TreeViewer](method); ok {
		sight.Tree, _ = viewer.Tree(t.Context())
		for i := range sight.Tree.Nodes {
			n := &sight.Tree.Nodes[i]
			n.Value, n.Bound = spoil(n.Value), spoil(n.Bound)
		}
		kind = sessions.TreeLook
	} else if embedder, ok := engine.As[engine.Embedder](method); ok {
		sight.Embedding = embedder.Embedding()
	}
	s.Method, s.Offers, s.Sights = name, kind|sessions.TruthLook, map[sessions.Look]*sessions.Sight{{Kind: kind}: sight}
}

// A lesson draws these views into parts of the screen, which can be smaller than any whole one.
func TestSearchViewsStayInAnyRoom(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := sample(rapid.IntRange(1, 3).Draw(t, "knobs"), 0, 5)
		withSearchPictures(t, s, func(v float64) float64 { return v })
		d := newDesk(s, 80, 24, Options{})
		w, h := rapid.IntRange(0, 90).Draw(t, "w"), rapid.IntRange(0, 24).Draw(t, "h")
		screen := canvas.New(w+2, h+2, d.theme)
		for _, v := range []view{treeView(), cellsView(), boundsView(), embeddingView()} {
			v.draw(d.model, screen.Part(1, 1, w, h))
		}
		for i := range screen.W * screen.H {
			if x, y := i%screen.W, i/screen.W; (x == 0 || y == 0 || x > w || y > h) && *screen.At(x, y) != (canvas.Cell{Rune: ' '}) {
				t.Fatalf("drawn at %d, %d", x, y)
			}
		}
	})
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
			d.restyle(colorprofile.TrueColor, canvas.Dark)
			for name := range strings.FieldsSeq(run.views) {
				d.open(name, 140, 45)
				b.Run(name, func(b *testing.B) {
					for b.Loop() {
						d.View()
					}
					if tree := d.sight(sessions.Look{Kind: sessions.TreeLook}).Tree; tree != nil {
						b.ReportMetric(float64(sumLevels(tree.Levels).Nodes), "nodes")
					}
				})
			}
		})
	}
}
