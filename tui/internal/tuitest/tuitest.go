// Package tuitest has the snapshots and key presses that the tests of the screen's packages share.
package tuitest

import (
	"fmt"
	"math"
	"slices"
	"testing"

	tea "charm.land/bubbletea/v2"
	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
)

// Sample is a safe run that is paused on a line.
func Sample(knobs, constraints, measurements int) *sessions.Snapshot {
	rng := engine.Stream(1, 0)
	p := &engine.Problem{Name: "injector", Objective: engine.Objective{Name: "energy", Maximize: true}, Safe: true}
	line := &plots.Line{Number: 7, Oracle: "random", Knob: -1, SafeLow: -0.2, SafeHigh: 0.25, Next: 0.2}
	s := &sessions.Snapshot{
		Problem: p, Method: "safe-linebo", Settings: engine.Settings{"oracle": "mixed"}, Line: line,
		Oracles: []string{"random", "coordinate", "descent", "mixed"}, State: sessions.Paused, Pace: 0.25,
		Budget: 2 * measurements, Counts: record.Counts{Evaluations: measurements}, Optimum: math.NaN(),
		Best:   &record.Best{Objective: 512.43, SD: 2.1, Regret: math.NaN()},
		Next:   &guard.Step{ID: 41, Why: "widen the safe interval", Expected: engine.Belief{Mean: 505, SD: 6}},
		Events: []sessions.Event{{Serial: 1, Step: 3, Kind: sessions.Output, Text: "magnet settled"}},
	}
	for i := range knobs {
		p.Space = append(p.Space, engine.Variable{Name: fmt.Sprintf("QUAD:LI21:%d:BCTRL", 201+i), Unit: "kG", Low: -20, High: 20})
		d, x := rng.NormFloat64()/math.Sqrt(float64(knobs)), 20*rng.Float64()-10
		line.Direction, line.Origin = append(line.Direction, d), append(line.Origin, x)
		s.Start, s.Present = append(s.Start, x/3), append(s.Present, x+2*d)
		s.Next.X, s.Best.X = append(s.Next.X, x+8*d), append(s.Best.X, x)
	}
	for i := range 101 {
		line.T = append(line.T, float64(i)/100-0.45)
	}
	s.Slices = append(s.Slices, sampleSlice("energy", line, math.Inf(1), 20, func(t float64) float64 { return 515 - 600*(t-0.08)*(t-0.08) }))
	s.Slices[0].Objective = true
	for i := range constraints {
		name := fmt.Sprint("loss", i+1)
		p.Constraints = append(p.Constraints, engine.Constraint{Name: name, Low: math.Inf(-1), High: 0.5})
		s.Slices = append(s.Slices, sampleSlice(name, line, 0.5, 0.1, func(t float64) float64 { return 0.1 + 3*t*t/float64(i+1) }))
		s.Next.Margins = append(s.Next.Margins, guard.Margin{Limit: p.Limits()[i], Expected: 0.281 + float64(i)/50, Pessimistic: 0.062 + float64(i)/50})
	}
	best := 0.0
	for i := range measurements {
		gap := 200 * math.Exp(-5*float64(i)/float64(measurements))
		y := 515 - gap*(1+rng.Float64()) + 4*rng.NormFloat64()
		best = max(best, y)
		s.Measurements = append(s.Measurements, record.Measurement{Index: i + 1, Objective: y, BestReading: best, Regret: gap, RegretBound: gap * float64(10-i%10) / 5})
	}
	return s
}

func sampleSlice(name string, line *plots.Line, limit, spread float64, mean func(float64) float64) plots.Slice {
	slice := plots.Slice{Name: name, Low: math.Inf(-1), High: limit}
	for _, t := range line.T {
		y, half := mean(t), spread*(0.3+40*t*t)
		slice.Mean, slice.Lower, slice.Upper = append(slice.Mean, y), append(slice.Lower, y-half), append(slice.Upper, y+half)
	}
	for _, t := range []float64{-0.1, 0, 0.05, 0.12} {
		slice.Marks = append(slice.Marks, engine.Mark{T: t, Value: mean(t)})
	}
	return slice
}

// Key is the message for a key, by its name in a widget.Binding.
func Key(name string) tea.KeyPressMsg {
	if name == "ctrl+c" {
		return tea.KeyPressMsg{Code: 'c', Mod: tea.ModCtrl}
	}
	if code, ok := map[string]rune{
		"enter": tea.KeyEnter, "esc": tea.KeyEscape, "space": tea.KeySpace, "tab": tea.KeyTab, "up": tea.KeyUp, "down": tea.KeyDown,
		"left": tea.KeyLeft, "right": tea.KeyRight, "end": tea.KeyEnd, "pgup": tea.KeyPgUp, "pgdown": tea.KeyPgDown, "backspace": tea.KeyBackspace,
	}[name]; ok {
		return tea.KeyPressMsg{Code: code}
	}
	return tea.KeyPressMsg{Code: rune(name[0]), Text: name}
}

// Finish runs a method on a built-in problem to the end of its budget. The run stays open until the test ends.
func Finish(t testing.TB, problem, method string, budget int, settings engine.Settings) (sessions.Client, *sessions.Snapshot) {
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
	return client, s
}

// AddSearchPictures gives a run a real tree or embedding, and then spoils its values.
func AddSearchPictures(t *rapid.T, s *sessions.Snapshot, spoil func(float64) float64) {
	name := rapid.SampledFrom([]string{"soo", "bamsoo", "doo", "gp-oo", "direct", "alebo", "rembo", "hesbo"}).Draw(t, "method")
	spec, _ := methods.Find(name)
	problem := engine.Problem{Space: slices.Repeat(engine.Space{{High: 1}}, len(s.Problem.Space))}
	task := problem.Task(20, 1)
	method, err := spec.New(task, engine.Settings{"kernel": "rbf", "heuristic": "1", "lengthscale": "0.2", "initial": "20"})
	if err != nil {
		t.Fatal(err)
	}
	most := 6
	if name == "soo" || name == "gp-oo" {
		most = 400
	}
	for step := range rapid.IntRange(0, most).Draw(t, "steps") {
		p, err := method.Ask(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		y := math.Sin(9 * p.X[0])
		if step%7 == 3 {
			y = math.NaN()
		}
		method.Tell(engine.Observation{X: p.X, Y: y})
	}
	picture, kind := &plots.Plot{}, plots.EmbeddingKind
	if viewer, ok := engine.As[engine.TreeViewer](method); ok {
		picture.Tree, _ = viewer.Tree(t.Context())
		for i := range picture.Tree.Nodes {
			n := &picture.Tree.Nodes[i]
			n.Value, n.Bound = spoil(n.Value), spoil(n.Bound)
		}
		kind = plots.TreeKind
	} else if embedder, ok := engine.As[engine.Embedder](method); ok {
		picture.Embedding = embedder.Embedding()
	}
	s.Method, s.Offers, s.Plots = name, kind|plots.TruthKind, map[plots.Request]*plots.Plot{{Kind: kind}: picture}
}
