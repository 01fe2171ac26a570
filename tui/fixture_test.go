package tui

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/ansi"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
)

// sample is a safe run that is paused on a line.
func sample(knobs, constraints, measurements int) *sessions.Snapshot {
	rng := engine.Stream(1, 0)
	p := &engine.Problem{Name: "injector", Objective: engine.Objective{Name: "energy", Maximize: true}, Safe: true}
	line := &sessions.Line{Number: 7, Oracle: "random", Knob: -1, SafeLow: -0.2, SafeHigh: 0.25, Next: 0.2}
	s := &sessions.Snapshot{
		Problem: p, Method: "safe-linebo", Settings: engine.Settings{"oracle": "mixed"}, Line: line,
		Oracles: []string{"random", "coordinate", "descent", "mixed"}, State: sessions.Paused, Pace: 0.25,
		Budget: 2 * measurements, Evaluations: measurements, Optimum: math.NaN(),
		Best:   &sessions.Best{Objective: 512.43, SD: 2.1, Regret: math.NaN()},
		Next:   &sessions.Step{ID: 41, Why: "widen the safe interval", Expected: engine.Belief{Mean: 505, SD: 6}},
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
		s.Next.Margins = append(s.Next.Margins, sessions.Margin{Limit: p.Limits()[i], Expected: 0.281 + float64(i)/50, Pessimistic: 0.062 + float64(i)/50})
	}
	best := 0.0
	for i := range measurements {
		gap := 200 * math.Exp(-5*float64(i)/float64(measurements))
		y := 515 - gap*(1+rng.Float64()) + 4*rng.NormFloat64()
		best = max(best, y)
		s.Measurements = append(s.Measurements, sessions.Measurement{Index: i + 1, Objective: y, BestReading: best, Regret: gap, RegretBound: gap * float64(10-i%10) / 5})
	}
	return s
}

func sampleSlice(name string, line *sessions.Line, limit, spread float64, mean func(float64) float64) sessions.Slice {
	slice := sessions.Slice{Name: name, Low: math.Inf(-1), High: limit}
	for _, t := range line.T {
		y, half := mean(t), spread*(0.3+40*t*t)
		slice.Mean, slice.Lower, slice.Upper = append(slice.Mean, y), append(slice.Lower, y-half), append(slice.Upper, y+half)
	}
	for _, t := range []float64{-0.1, 0, 0.05, 0.12} {
		slice.Marks = append(slice.Marks, engine.Mark{T: t, Value: mean(t)})
	}
	return slice
}

// desk is a screen with a clock that the test moves, and a client that records its commands.
type desk struct {
	*model
	clock   time.Time
	sent    []sessions.Command
	looking []sessions.Look
}

func (d *desk) Send(c sessions.Command)              { d.sent = append(d.sent, c) }
func (d *desk) Snapshots() <-chan *sessions.Snapshot { return nil }
func (d *desk) Look(looks ...sessions.Look)          { d.looking = looks }
func (d *desk) Close()                               {}

func newDesk(s *sessions.Snapshot, w, h int, opts Options) *desk {
	d := &desk{clock: time.Unix(1e9, 0)}
	d.model = newModel(context.Background(), d, opts)
	d.now = func() time.Time { return d.clock }
	d.deliver(tea.WindowSizeMsg{Width: w, Height: h})
	d.deliver(s)
	return d
}

// deliver does what bubbletea does with a message, but lets a panic through.
func (d *desk) deliver(msg tea.Msg) {
	if d.Update(msg); d.fault != nil {
		panic(d.fault)
	}
	d.frame()
}

func (d *desk) wait(delay time.Duration) { d.clock = d.clock.Add(delay) }

func keyNamed(name string) tea.KeyPressMsg {
	if name == "ctrl+c" {
		return tea.KeyPressMsg{Code: 'c', Mod: tea.ModCtrl}
	}
	if code, ok := map[string]rune{
		"enter": tea.KeyEnter, "esc": tea.KeyEscape, "space": tea.KeySpace, "tab": tea.KeyTab, "up": tea.KeyUp, "down": tea.KeyDown,
		"right": tea.KeyRight, "end": tea.KeyEnd, "pgup": tea.KeyPgUp, "pgdown": tea.KeyPgDown, "backspace": tea.KeyBackspace,
	}[name]; ok {
		return tea.KeyPressMsg{Code: code}
	}
	return tea.KeyPressMsg{Code: rune(name[0]), Text: name}
}

// keys presses the named keys a second apart.
func (d *desk) keys(names string) {
	for name := range strings.FieldsSeq(names) {
		d.wait(time.Second)
		d.deliver(keyNamed(name))
	}
}

func (d *desk) text() string { return ansi.Strip(d.frame().String()) }

func (d *desk) shows(t *testing.T, wanted ...string) {
	t.Helper()
	screen := d.text()
	for _, text := range wanted {
		if !strings.Contains(strings.Join(strings.Fields(screen), " "), text) {
			t.Errorf("%q is not on the screen:\n%s", text, screen)
		}
	}
}

func inState(s *sessions.Snapshot, state sessions.State) *sessions.Snapshot {
	s.State, s.Approval = state, state == sessions.AwaitingApproval
	return s
}
