package sessions

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
)

const (
	plainProblem = "variables: {x: {domain: [0, 16], start: 2}}\nobjectives: {y: maximize}\n"
	walkProblem  = "variables: {x: {domain: [0, 16], start: 2, max_step: 2}}\nobjectives: {y: maximize}\n"
	limit        = "constraints: {loss: [less_than, 10]}\n"
)

// rig is a run with a scripted method and a machine that reads y = loss = x unless told otherwise.
type rig struct {
	*testing.T
	Config
	// script holds the settings of x to propose. The model calls x safe unless it is in unsafe.
	script, unsafe []float64
	// favourite, unless 0, is recommended whether or not it was measured.
	favourite float64
	onAsk     func(context.Context) error
	onMeasure func(ctx context.Context, step int, result *objectives.Result)

	run    *Run
	client Client
	latest *Snapshot

	mu     sync.Mutex
	sent   []float64
	method *scripted
	slices int
}

// String keeps a failure's message to what explains it.
func (s *Snapshot) String() string {
	if s == nil {
		return "no snapshot"
	}
	var events []string
	for _, e := range tail(s.Events, 4) {
		events = append(events, e.Text)
	}
	return fmt.Sprintf("%v (%s) after %d of %d at %v, best %v, next %v, log %q",
		s.State, s.Reason, s.Evaluations, s.Budget, s.Present, s.Best, s.Next, events)
}

func newRig(t *testing.T, problem string, budget int, script ...float64) *rig {
	t.Helper()
	def, err := problemfile.Parse("test.yaml", []byte(problem), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	g := &rig{T: t, script: script}
	g.Config = Config{Definition: def, Budget: budget, Journal: filepath.Join(def.Dir, "run.jsonl"), Evaluator: g, choose: g.plan}
	return g
}

func (g *rig) plan(_ string, task engine.Task, settings engine.Settings) (*methods.Plan, error) {
	oracle := engine.Setting{Key: "oracle", Choices: []string{"random", "coordinate"}}
	if value, ok := settings["oracle"]; ok && oracle.Check(value) != nil {
		return nil, oracle.Check(value)
	}
	build := func(engine.Task, engine.Settings) (engine.Method, error) {
		g.mu.Lock()
		defer g.mu.Unlock()
		g.method = &scripted{rig: g, task: task, oracle: settings["oracle"]}
		return g.method, nil
	}
	return &methods.Plan{Spec: engine.Spec{Name: "scripted", Settings: []engine.Setting{oracle}, New: build}, Settings: settings}, nil
}

func (g *rig) Measure(ctx context.Context, step int, x engine.Point) objectives.Result {
	g.mu.Lock()
	g.sent = append(g.sent, x[0])
	g.mu.Unlock()
	result := objectives.Result{Readings: map[string]float64{"y": x[0], "loss": x[0]}}
	if g.onMeasure != nil {
		g.onMeasure(ctx, step, &result)
	}
	return result
}

func (g *rig) Close() error { return nil }

func (g *rig) start() *rig {
	g.Helper()
	return g.adopt(Start(g.Config))
}

func (g *rig) resume(budget int) *rig {
	g.Helper()
	return g.adopt(Resume(ResumeConfig{Journal: g.Journal, Amendments: Amendments{Budget: budget, choose: g.plan}, Attended: g.Attended, Evaluator: g.Evaluator}))
}

func (g *rig) adopt(run *Run, err error) *rig {
	g.Helper()
	if err != nil {
		g.Fatal(err)
	}
	client := run.Follow()
	g.run, g.client, g.latest = run, client, nil
	g.Cleanup(func() {
		client.Send(Stop{})
		run.Wait()
	})
	return g
}

func (g *rig) until(what string, done func(*Snapshot) bool) *Snapshot {
	g.Helper()
	timeout := time.After(20 * time.Second)
	for g.latest == nil || !done(g.latest) {
		select {
		case s, open := <-g.client.Snapshots():
			if !open {
				g.Fatalf("stopped before %s: %+v", what, g.latest)
			}
			g.latest = s
		case <-timeout:
			g.Fatalf("never %s: %+v", what, g.latest)
		}
	}
	return g.latest
}

// reach waits for a state after so many measurements.
func (g *rig) reach(state State, evaluations int) *Snapshot {
	g.Helper()
	return g.until(fmt.Sprintf("%v after %d", state, evaluations), func(s *Snapshot) bool {
		return s.State == state && s.Evaluations == evaluations
	})
}

// offered waits until x awaits approval, and returns its step's ID.
func (g *rig) offered(x float64) int {
	g.Helper()
	seen := 0
	if g.latest != nil && g.latest.Next != nil {
		seen = g.latest.Next.ID
	}
	return g.until(fmt.Sprint("offered ", x), func(s *Snapshot) bool {
		return s.State == AwaitingApproval && s.Next.X[0] == x && s.Next.ID > seen
	}).Next.ID
}

func (g *rig) logged(part string) {
	g.Helper()
	g.until("logged "+part, func(s *Snapshot) bool {
		return slices.ContainsFunc(s.Events, func(e Event) bool { return strings.Contains(e.Text, part) })
	})
}

// end waits for the run, whose error must hold the part, or be nil if that is empty.
func (g *rig) end(part string) Summary {
	g.Helper()
	g.until("stopped", func(s *Snapshot) bool { return s.State == Stopped })
	summary, err := g.run.Wait()
	if (err == nil) != (part == "") || err != nil && !strings.Contains(err.Error(), part) {
		g.Fatalf("the run ended with %v, want %q", err, part)
	}
	return summary
}

func (g *rig) stop() Summary {
	g.Helper()
	g.client.Send(Stop{})
	return g.end("")
}

func (g *rig) wantSent(want ...float64) {
	g.Helper()
	g.mu.Lock()
	defer g.mu.Unlock()
	if !slices.Equal(g.sent, want) {
		g.Fatalf("the machine was sent %v, want %v", g.sent, want)
	}
}

// scripted proposes the first point of the script that was neither measured nor rejected. Points
// below 8 lie on line 1, and the others on line 2.
type scripted struct {
	*rig
	task   engine.Task
	oracle string
	told   []engine.Observation
	done   []float64
	line   *engine.Line
}

func (m *scripted) Ask(ctx context.Context) (engine.Proposal, error) {
	if m.onAsk != nil {
		if err := m.onAsk(ctx); err != nil {
			return engine.Proposal{}, err
		}
	}
	for _, x := range m.script {
		if !slices.Contains(m.done, x/16) {
			if number := 1 + int(x/8); m.line == nil || m.line.Number != number {
				m.line = &engine.Line{Number: number, Origin: []float64{0.125}, Direction: []float64{1}, Oracle: m.oracle}
			}
			return engine.Proposal{X: []float64{x / 16}, Why: "try", Line: m.line}, nil
		}
	}
	return engine.Proposal{}, engine.ErrExhausted
}

func (m *scripted) Tell(o engine.Observation) {
	m.told, m.done = append(m.told, o), append(m.done, o.Sent()[0])
}

func (m *scripted) Reject(x []float64) { m.done = append(m.done, x[0]) }

func (m *scripted) Best(context.Context) (best *engine.Estimate, _ error) {
	for _, o := range m.told {
		if o.Feasible() && (best == nil || o.Y < best.Mean) {
			best = &engine.Estimate{X: o.X, Belief: engine.Belief{Mean: o.Y}}
		}
	}
	if best != nil && m.favourite != 0 {
		best.X = []float64{m.favourite / 16}
	}
	return best, nil
}

func (m *scripted) Predict(_ context.Context, u []float64) (*engine.Prediction, error) {
	x := 16 * u[0]
	p := &engine.Prediction{Objective: engine.Belief{Mean: -x}, Beta: 2, Safe: !slices.Contains(m.unsafe, x)}
	for range m.task.Limits {
		p.Limits = append(p.Limits, engine.Belief{Mean: x - 10, SD: 0.5})
	}
	return p, nil
}

func (m *scripted) Slice(context.Context) (*engine.Slice, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.slices++; m.line == nil {
		return nil, nil
	}
	curve := func(a, b float64) engine.Curve {
		return engine.Curve{Mean: []float64{a, b}, SD: []float64{0, 1}, Beta: 2}
	}
	return &engine.Slice{
		Line: m.line, T: []float64{0, 0.25}, Objective: curve(-2, -6), Limits: []engine.Curve{curve(-8, -4)}, Next: math.NaN(),
	}, nil
}

// idle costs nothing, so that a benchmark times the loop alone.
type idle struct{}

func (idle) plan(string, engine.Task, engine.Settings) (*methods.Plan, error) {
	return &methods.Plan{Spec: engine.Spec{New: func(engine.Task, engine.Settings) (engine.Method, error) { return idle{}, nil }}}, nil
}

func (idle) Ask(context.Context) (engine.Proposal, error) {
	return engine.Proposal{X: []float64{0.5}}, nil
}
func (idle) Tell(engine.Observation)                        {}
func (idle) Reject([]float64)                               {}
func (idle) Best(context.Context) (*engine.Estimate, error) { return nil, nil }
