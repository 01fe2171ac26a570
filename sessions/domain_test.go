package sessions

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/internal/testlength"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
)

// inputs is what an evaluator was sent, as numbers. A label is its length.
type inputs map[string]float64

func (in inputs) has(name string) bool { _, sent := in[name]; return sent }

// ruledProblem is a problem with rules or conditions, and what they mean in Go. STEP stands for a max_step.
type ruledProblem struct {
	name, text string
	keeps      func(in inputs) bool
}

var ruledProblems = []ruledProblem{
	{"mixture", `
variables: {a: {domain: [0, 100], start: 20 STEP}, b: {domain: [0, 100], start: 30 STEP}, c: {domain: [5, 70], start: 40 STEP}, d: {domain: [0, 100], start: 10}}
rules: ["a + b + c + d == 100", "a <= b"]`,
		func(in inputs) bool {
			return math.Abs(in["a"]+in["b"]+in["c"]+in["d"]-100) < 1e-9 && in["a"] <= in["b"]
		}},
	{"grids", `
variables: {a: {domain: [0, 100], step: 5, start: 20 STEP}, b: {domain: [0, 100], step: 1, start: 30 STEP}, c: {domain: [0, 50], step: 0.5, start: 25 STEP}}
rules: ["a + b + 2*c == 100", "a < b"]`,
		func(in inputs) bool { return in["a"]+in["b"]+2*in["c"] == 100 && in["a"] < in["b"] }},
	{"ring", `
variables: {a: {domain: [0, 100], start: 20 STEP}, b: {domain: [0, 100], start: 30 STEP}}
rules: ["400 <= (a - 50)^2 + (b - 50)^2 <= 2000"]`,
		func(in inputs) bool {
			squared := math.Pow(in["a"]-50, 2) + math.Pow(in["b"]-50, 2)
			return squared >= 400 && squared <= 2000
		}},
	{"ratio", `
variables: {a: {domain: [1, 100], log: true, start: 20 STEP}, b: {domain: [1, 100], log: true, start: 30 STEP}, c: {values: [1, 2, 4, 8], start: 2}}
rules: ["a + b == 50", "a * c <= 100"]`,
		func(in inputs) bool { return math.Abs(in["a"]+in["b"]-50) < 1e-9 && in["a"]*in["c"] <= 100 }},
	{"conditions", `
variables:
  a: {domain: [0, 100], start: 20 STEP}
  mode: {values: [flat, deeper], start: deeper}
  b: {domain: [0, 100], start: 30, when: "mode == 'deeper'"}
  c: {domain: [1, 12], step: 1, when: "b > 50"}
rules: ["mode == 'deeper' or a <= 40", "c <= a"]`,
		func(in inputs) bool {
			deeper := in["mode"] == float64(len("deeper"))
			return in.has("b") == deeper && in.has("c") == (in["b"] > 50) && (deeper || in["a"] <= 40) && in["c"] <= in["a"]
		}},
}

// ruledMachine fails the test if it is sent a setting that the problem does not allow. Its optimum lies past the rules.
type ruledMachine struct {
	*testing.T
	ruledProblem
	def    *objectives.Definition
	noise  float64
	random *rand.Rand
	last   engine.Point
}

func (m *ruledMachine) Close() error { return nil }

func (m *ruledMachine) Measure(_ context.Context, step int, x engine.Point) objectives.Result {
	in := inputs{}
	for name, value := range m.def.Inputs(x) {
		switch value := value.(type) {
		case float64:
			in[name] = value
		case int64:
			in[name] = float64(value)
		case string:
			in[name] = float64(len(value))
		}
	}
	if !m.keeps(in) || guard.CheckMove(m.def.Problem.Space, m.last, x) != nil {
		m.Errorf("measurement %d was sent %v, after %v", step, in, m.last)
	}
	m.last = x
	y := math.Pow(in["a"]-70, 2) + math.Pow(in["b"]-55, 2) + m.noise*m.random.NormFloat64()
	return m.def.Derive(x, objectives.Result{Readings: map[string]float64{"y": y, "loss": in["a"] / 10}})
}

func newRuledRig(t *testing.T, p ruledProblem, step, more string, budget int) (*rig, *ruledMachine) {
	if !strings.Contains(more, "objectives") {
		more += "objectives: {y: minimize}\n"
	}
	g := newRig(t, strings.ReplaceAll(p.text, " STEP", step)+"\n"+more, budget)
	machine := &ruledMachine{T: t, ruledProblem: p, def: g.Definition, random: rand.New(rand.NewPCG(1, 1))}
	g.choose, g.Evaluator = nil, machine
	return g, machine
}

// Each method meets each problem in several variants: with walks or none, settings made by hand or not, noise or none.
func TestNoMethodSendsASettingAgainstTheRulesOrAnInactiveKnob(t *testing.T) {
	const budget = 24
	variants := testlength.Count(1, 2)
	for k, spec := range methods.All() {
		for j, p := range ruledProblems {
			if (k+j)%testlength.Count(2, 1) != 0 {
				continue
			}
			for v := range variants {
				variant := (k + j + 3*v) % 8
				t.Run(fmt.Sprint(spec.Name, "/", p.name, "/", variant), func(t *testing.T) {
					step, more := []string{"", ", max_step: 10"}[variant%2], []string{"", "evaluator: {manual: true}\n"}[variant/2%2]
					if spec.Abilities.Safe {
						more += "constraints: {loss: [less_than, 6]}\n"
					}
					if spec.Abilities.Several {
						more += "objectives: {y: minimize, loss: minimize}\n"
					} else if spec.Name == "composite" {
						more += "objectives: {y: [target, 1000]}\n"
					}
					g, machine := newRuledRig(t, p, step, more, budget)
					g.Method, g.Seed, machine.noise = spec.Name, uint64(variant), float64(10*(variant/4))
					if _, _, err := g.Header(); !spec.Abilities.Rules {
						if err == nil || !strings.Contains(err.Error(), spec.Name+" cannot") || !strings.Contains(err.Error(), "linebo") {
							t.Fatalf("the refusal is %v", err)
						}
						return
					}
					s := g.start().end("")
					if s.Evaluations != budget || !g.Definition.Problem.Rules.Hold(s.Problem.Space, s.Best.X) {
						t.Errorf("after %d measurements the best is %v", s.Evaluations, s.Best)
					}
					g.wantFewRefusals()
				})
			}
		}
	}
}

// wantFewRefusals holds the method itself to the rules: the guard would keep them by refusing everything.
func (g *rig) wantFewRefusals() {
	g.Helper()
	r, err := record.Load(g.Journal)
	if err != nil {
		g.Fatal(err)
	}
	refused := 0
	for _, f := range r.Feedback {
		if f.Rejected != nil {
			refused++
		} else if asked := f.Observation.Sent(); !engine.SamePoint(asked, r.Task.Snap(slices.Clone(asked))) {
			g.Errorf("the method asked for %v", r.Task.Space.Decode(asked))
		}
	}
	if refused > r.Evaluations/2 {
		g.Errorf("the guard refused %d proposals", refused)
	}
}

func TestTheRulesHoldAfterAFreezeOrANewRange(t *testing.T) {
	for _, p := range ruledProblems {
		for k, change := range []Command{Freeze{"a", 15}, SetRange{"b", 35, 45}, Freeze{"b", 40}} {
			for _, more := range []string{"", "constraints: {loss: [less_than, 6]}\n"} {
				t.Run(fmt.Sprint(p.name, k, len(more)), func(t *testing.T) {
					g, _ := newRuledRig(t, p, ", max_step: 10", more, 12)
					g.Attended = true
					g.start().settled(12)
					g.client.Send(Pause{})
					g.client.Send(ExtendBudget{16})
					g.do(change, false, "")
					g.client.Send(Continue{})
					g.until("going", func(s *Snapshot) bool { return s.State != Paused })
					s := g.settled(28)
					for s.State == Paused && s.Reason == "" {
						g.client.Send(Continue{})
						g.until("going", func(s *Snapshot) bool { return s.State != Paused })
						s = g.settled(28)
					}
					if s.State != Finished || !s.Ranges.Allow(nil, s.Present) {
						t.Fatalf("the run stands at %v", s)
					}
				})
			}
		}
	}
}

func TestTheOperatorCannotBreakARule(t *testing.T) {
	g, _ := newRuledRig(t, ruledProblems[0], "", "", 3)
	g.Attended = true
	g.start().reach(Finished, 3)
	g.client.Send(Pause{})
	g.client.Send(ExtendBudget{3})
	g.do(ProposePoint{engine.Point{10, 20, 30, 74}}, true, `the rule "a + b + c + d == 100" is broken by 34 at a=10, b=20, c=30, d=74`)
	g.do(Freeze{"a", 60}, true, `keeps the rules "a + b + c + d == 100" and "a <= b" together, with a at 60`)
}

func TestTheGuardsLastCheckKeepsTheRules(t *testing.T) {
	g, _ := newRuledRig(t, ruledProblems[0], "", "", 3)
	header, _, _ := g.Header()
	r := record.New("", header, g.Definition)
	if err := guard.Check(r, engine.Point{10, 20, 30, 40}); err != nil {
		t.Error(err)
	}
	if guard.Check(r, engine.Point{20, 10, 30, 40}) == nil {
		t.Error("a > b passed")
	}
}

func TestAMixtureMadeByHandHasRoundNumbers(t *testing.T) {
	g, _ := newRuledRig(t, ruledProblems[0], "", "evaluator: {manual: true}\n", 30)
	g.start().end("")
	for _, m := range g.latest.Measurements {
		if slices.ContainsFunc(m.X, func(x float64) bool { return len(engine.Text(x)) > len("10.25") }) {
			t.Errorf("a person was asked for %v", m.X)
		}
	}
}

// On the plane a = b, the least of (a − 70)² + (b − 55)² is at 62.5, which the sum and c ≥ 5 bring down to 47.5.
func TestAutoFindsAnOptimumInACornerOfTheRules(t *testing.T) {
	for _, more := range []string{"", "constraints: {loss: [less_than, 6]}\n"} {
		g, _ := newRuledRig(t, ruledProblems[0], "", more, 60)
		if x := g.start().end("").Best.X; math.Hypot(x[0]-47.5, x[1]-47.5) > 0.5 {
			t.Errorf("with %q the best is %v", more, x)
		}
	}
}

func TestAMapIsBlankWhereTheRulesAllowNoSetting(t *testing.T) {
	request := plots.Request{Kind: plots.MapKind, X: 0, Y: 1, W: 11, H: 11}
	g, _ := newRuledRig(t, ruledProblems[0], "", "", 12)
	g.Attended = true
	g.start().reach(Finished, 12)
	g.client.Plot(request)
	mean := g.until("drawn", func(s *Snapshot) bool { return s.Plots[request] != nil }).Plots[request].Map.Mean
	for cell, value := range mean {
		a, b := 10*(cell%11), 10*(cell/11)
		if allowed := a < b && a+b <= 95; a != b && allowed == math.IsNaN(value) {
			t.Errorf("at a=%d, b=%d the map has %v", a, b, value)
		}
	}
}
