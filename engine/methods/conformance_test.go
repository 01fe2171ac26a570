package methods

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/internal/testlength"
)

var contract = map[string]func(subject){
	"describes itself":         subject.describesItself,
	"honours or refuses":       subject.honoursOrRefuses,
	"keeps to bounds and grid": subject.keepsToBoundsAndGrid,
	"keeps to a narrowed box":  subject.keepsToANarrowedBox,
	"repeats itself":           subject.repeatsItself,
	"one variable fixed":       subject.takesAFixedVariable,
	"all variables fixed":      subject.takesOnlyFixedVariables,
	"failed points":            subject.survivesFailures,
	"repeated points":          subject.survivesRepeats,
	"constant readings":        subject.survivesAConstant,
	"foreign points":           subject.survivesForeignPoints,
	"recommends within limits": subject.recommendsWithinLimits,
	"resumes":                  subject.resumes,
	"stops when cancelled":     subject.stopsWhenCancelled,
	"takes a rejection":        subject.takesARejection,
	"pending points":           subject.offersDistinctPendingPoints,
}

func TestEveryMethodKeepsTheContract(t *testing.T) {
	var subjects []subject
	for _, spec := range All() {
		subjects = append(subjects, subject{spec: spec})
		for preset := range spec.Presets {
			subjects = append(subjects, subject{spec: spec, settings: engine.Settings{engine.PresetKey: preset}})
		}
	}
	for _, s := range subjects {
		spec := s.spec
		t.Run(strings.TrimSpace(spec.Name+" "+s.settings[engine.PresetKey]), func(t *testing.T) {
			if !testlength.Full() && spec.Name == "turbo" {
				t.Skip("slow: each step draws a joint sample at hundreds of points")
			}
			if !testlength.Full() && spec.Name == "safeopt" && s.settings != nil {
				t.Skip("slow: each step floods a grid, which the preset does not change")
			}
			t.Parallel()
			for name, check := range contract {
				t.Run(name, func(t *testing.T) {
					t.Parallel()
					defer func() {
						if cause := recover(); cause != nil {
							t.Errorf("panic: %v", cause)
						}
					}()
					check(subject{t, spec, s.settings})
				})
			}
		})
	}
}

func (s subject) describesItself() {
	if s.spec.Summary == "" {
		s.Error("there is no summary")
	}
	seen := map[string]bool{}
	for _, setting := range s.spec.Settings {
		if setting.Help == "" || seen[setting.Key] || setting.Default != "" && setting.Check(setting.Default) != nil {
			s.Errorf("a setting lacks help, comes twice or refuses its default: %+v", setting)
		}
		seen[setting.Key] = true
	}
	if _, predicts := engine.As[engine.Predictor](s.begin(s.task(twoKnobs)).method); s.spec.Abilities.Safe && !predicts {
		s.Error("the guard needs a safe method to be a Predictor")
	}
}

func (s subject) honoursOrRefuses() {
	p := s.problem(twoKnobs)
	p.Noise["f"] = 0.1
	plan, err := Choose(s.spec.Name, p.Task(trialBudget, 1), nil)
	if err != nil {
		s.Fatal(err)
	}
	if warns := strings.Contains(strings.Join(plan.Notices, ""), "assumes exact readings"); warns == s.spec.Abilities.Noise {
		s.Errorf("on noisy readings it says %q", plan.Notices)
	}
	p.Safe, p.Start, p.Constraints = true, engine.Point{1, 200}, []engine.Constraint{{Name: "g", High: 1}}
	_, err = Choose(s.spec.Name, p.Task(trialBudget, 1), nil)
	if (err == nil) != s.spec.Abilities.Safe || err != nil && !strings.Contains(err.Error(), "safe-linebo") {
		s.Errorf("on a safe problem it says %v", err)
	}
}

func (s subject) keepsToBoundsAndGrid() {
	for _, space := range []engine.Space{
		{{Low: 2, High: 15, Step: 1}, {Low: 1e-6, High: 0.1, Log: true}, {High: 2, Labels: []any{"fast", "slow", true}}},
		{{Low: 1, High: 50, Levels: []float64{1, 2, 5, 10, 20, 50}}, {Low: 1, High: 4, Step: 1, Log: true}},
		{{Low: -1, High: 1}},
	} {
		t := s.beginOn(s.task(space), func(u []float64) float64 { return u[len(u)-1] - 2*u[0] }) // best in a corner
		t.run(trialBudget)
		t.best()
	}
}

func (s subject) keepsToANarrowedBox() {
	space := append(slices.Clone(twoKnobs), engine.Variable{High: 10, Step: 1})
	task := s.task(space)
	frozen := space[1].Decode(0.6)
	task.Box = space.Box(engine.Point{0.5, frozen, 5}, engine.Point{2, frozen, 8})
	t := s.begin(task)
	t.tell(t.observe([]float64{0.31, 0.31, 0.31})) // the best point lies outside
	t.run(trialBudget / 2)
	t.best()
}

// repeatsItself runs again with the same seed: as it is, maximising −f, and asked for its Best at every step.
func (s subject) repeatsItself() {
	first, again, watched := s.begin(s.task(twoKnobs)), s.begin(s.task(twoKnobs)), s.begin(s.task(twoKnobs))
	want := append(first.runAll(trialBudget), first.best())
	s.wantSame(want, append(again.run(trialBudget), again.best()))

	p := s.problem(twoKnobs)
	p.Objective.Maximize = true
	mirrored := s.begin(p.Task(trialBudget, 1))
	s.wantSame(want, append(mirrored.run(trialBudget), mirrored.best()))

	var got [][]float64
	for range trialBudget {
		watched.method.Best(s.Context())
		proposal := watched.ask()
		watched.method.Best(s.Context())
		watched.measure(proposal)
		got = append(got, proposal.X)
	}
	s.wantSame(want, append(got, watched.best()))
}

func (s subject) takesAFixedVariable() {
	t := s.begin(s.task(engine.Space{twoKnobs[0], {Low: 7, High: 7}, twoKnobs[1]}))
	if points := t.runAll(trialBudget / 2); !slices.ContainsFunc(points, func(x []float64) bool { return !engine.SamePoint(x, points[0]) }) {
		s.Errorf("it never leaves %v", points[0])
	}
	t.best()
}

func (s subject) takesOnlyFixedVariables() {
	t := s.begin(s.task(engine.Space{{Low: 7, High: 7}, {}}))
	t.run(4)
	t.best()
}

func (s subject) survivesFailures() {
	t := s.begin(s.task(twoKnobs))
	if !t.task.Safe {
		t.f = func([]float64) float64 { return math.NaN() }
		t.runAll(4)
		if best, err := t.method.Best(s.Context()); best != nil || err != nil {
			s.Errorf("with nothing but failures it recommends %+v, %v", best, err)
		}
	}
	t.f = func(u []float64) float64 {
		if len(t.told)%4 == 3 {
			return math.NaN()
		}
		return wavyBowl(u)
	}
	t.runAll(trialBudget - 4)
	t.best()
}

func (s subject) survivesRepeats() {
	t := s.begin(s.task(twoKnobs))
	t.runAll(3)
	for i := range 10 {
		o := t.told[1]
		o.Y += 1e-3 * float64(i%2)
		t.tell(o)
	}
	t.runAll(8)
	t.best()
}

func (s subject) survivesAConstant() {
	p := s.problem(twoKnobs)
	p.Noise = nil
	for _, level := range []float64{0, -1e9} {
		t := s.beginOn(p.Task(trialBudget, 1), func([]float64) float64 { return level })
		t.runAll(16)
		t.best()
	}
}

func (s subject) survivesForeignPoints() {
	p := s.problem(engine.Space{twoKnobs[0], {High: 20, Step: 1}})
	p.Constraints = []engine.Constraint{{Name: "g", Low: math.Inf(-1), High: 1}}
	t := s.begin(p.Task(trialBudget, 1))
	for _, o := range []engine.Observation{
		{X: []float64{1.4, -0.2}, Y: 3, G: []float64{-1.3}, Imported: true},
		{X: []float64{0.77, 0.513}, Y: 0.4, G: []float64{-0.67}, Imported: true},
		{X: []float64{0.9, 0.5}, Y: 0.5, G: []float64{math.NaN()}},
		{X: []float64{0.05, 0.5}, Y: math.NaN(), G: []float64{0.05}},
	} {
		t.tell(o)
		t.run(2)
	}
	// The machine stops short of where it was sent.
	if sent := t.ask().X; sent != nil {
		o := t.observe(sent)
		o.X[0], o.Asked = 0.99*o.X[0]+0.005, sent
		t.tell(o)
	}
	if len(t.run(4)) == 0 {
		s.Error("it gave up")
	}
	if best, err := t.method.Best(s.Context()); best == nil || err != nil || !t.task.Box.Contains(best.X) {
		s.Errorf("it recommends %+v, %v", best, err)
	}
}

func (s subject) recommendsWithinLimits() {
	p := s.problem(twoKnobs)
	p.Constraints = []engine.Constraint{{Name: "g", Low: math.Inf(-1), High: 0.65}}
	t := s.begin(p.Task(trialBudget, 1))
	t.tell(t.observe([]float64{0.7, 0.7}))
	t.runAll(trialBudget - 2)
	if best := t.best(); t.observe(best).G[0] > 1e-3 {
		s.Errorf("it recommends %v, where the first knob must be at least 0.45", best)
	}
}

func (s subject) resumes() {
	first := s.begin(s.task(twoKnobs))
	started := len(first.told)
	old := first.runAll(14)
	second := s.begin(first.task)
	for _, o := range first.told[started:] {
		second.tell(o)
	}
	second.best()
	for _, x := range second.runAll(8) {
		if among(old, x) {
			s.Errorf("it measures %v again", x)
		}
	}
}

func (s subject) stopsWhenCancelled() {
	cancelled, cancel := context.WithCancel(s.Context())
	cancel()
	t := s.begin(s.task(twoKnobs))
	for range 3 {
		t.runAll(6)
		if p, err := t.method.Ask(cancelled); !errors.Is(err, context.Canceled) {
			s.Fatalf("after %d results a cancelled Ask gave %v, %v", len(t.told), p.X, err)
		}
	}
	t.runAll(2)
	t.best()
}

func (s subject) takesARejection() {
	t := s.begin(s.task(twoKnobs))
	for range 4 {
		t.runAll(4)
		rejected := t.ask().X
		t.method.Reject(rejected)
		next := t.ask()
		if next.X == nil || engine.SamePoint(next.X, rejected) {
			s.Fatalf("after %d results it answers the rejection of %v with %v", len(t.told), rejected, next.X)
		}
		t.measure(next)
	}
	t.best()
}

func (s subject) offersDistinctPendingPoints() {
	if !s.spec.Abilities.Parallel {
		s.Skip("the method is not parallel")
	}
	task := s.task(twoKnobs)
	task.Parallel = 3
	t := s.begin(task)
	for range 7 {
		var pending [][]float64
		for range 3 {
			x := t.ask().X
			if x == nil || among(pending, x) {
				s.Fatalf("after %d results, with %v pending, it offers %v", len(t.told), pending, x)
			}
			pending = append(pending, x)
		}
		for _, x := range slices.Backward(pending) {
			t.measure(engine.Proposal{X: x})
		}
	}
	t.best()
}
