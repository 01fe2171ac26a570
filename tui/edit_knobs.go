package tui

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/snapshot"
)

// knobEditor has the prompts that freeze, narrow, aim along or set the knobs.
type knobEditor struct{ *editor }

// rangeText says where a knob may go now.
func rangeText(s *sessions.Snapshot, i int) string {
	v, r := &s.Problem.Space[i], snapshot.RangeOf(s, i)
	switch {
	case r.Frozen:
		return "frozen at " + format.WithUnit(v, r.At)
	case v.Labels != nil:
		var labels []string
		for _, label := range v.Labels {
			labels = append(labels, engine.Text(label))
		}
		return strings.Join(labels, ", ")
	}
	narrowed := ""
	if r.Low > v.Low || r.High < v.High {
		narrowed = " (narrowed)"
	}
	return strings.TrimSpace(format.RangeEnd(v, r.Low)+" to "+format.RangeEnd(v, r.High)+" "+v.Unit) + narrowed
}

// pickKnob asks for one of the knobs that the problem lets move.
func (e knobEditor) pickKnob(title, text string, then func(i int, v *engine.Variable)) {
	e.pickAmong(title, text, snapshot.FreeKnobs(e.run.snap), then)
}

func (e knobEditor) pickAmong(title, text string, knobs []int, then func(i int, v *engine.Variable)) {
	space, w := e.run.snap.Problem.Space, 0
	for _, i := range knobs {
		w = min(max(w, canvas.Width(space[i].Name)), 36)
	}
	var rows []string
	for _, i := range knobs {
		rows = append(rows, format.Fit(space[i].Name, w, space.Names())+"  "+rangeText(e.run.snap, i))
	}
	e.dialog.pick(title, text, rows, func(k int) { then(knobs[k], &space[knobs[k]]) })
}

func (e knobEditor) askAim() {
	e.pickKnob("Next line", "Along which knob should the next line run?", func(_ int, v *engine.Variable) { e.send(sessions.AimLine{Knob: v.Name}) })
}

func (e knobEditor) askFreeze() {
	e.pickKnob("Freeze or release", "Choose a knob to freeze, or a frozen one to release.", func(i int, v *engine.Variable) {
		if snapshot.RangeOf(e.run.snap, i).Frozen {
			e.send(sessions.Release{Knob: v.Name})
			return
		}
		var rows []string
		var settings []float64
		for k, x := range [][]float64{e.run.snap.Present, snapshot.PointsOf(e.run.snap).Best, e.run.snap.Start} {
			if x != nil {
				settings = append(settings, v.Round(x[i]))
				rows = append(rows, []string{"its present value, ", "its best value, ", "its start value, "}[k]+format.WithUnit(v, x[i]))
			}
		}
		e.dialog.pick("Freeze "+v.Name, "Hold it at:", rows, func(k int) { e.send(sessions.Freeze{Knob: v.Name, At: settings[k]}) })
	})
}

func (e knobEditor) askRange() {
	e.pickKnob("Narrow or widen", "", func(i int, v *engine.Variable) {
		if r := snapshot.RangeOf(e.run.snap, i); r.Low == v.Low && r.High == v.High {
			e.askEnds(i, v)
			return
		}
		rows := []string{"type a new range", fmt.Sprintf("restore the problem's own, %s to %s", format.RangeEnd(v, v.Low), format.RangeEnd(v, v.High))}
		e.dialog.pick("Range of "+v.Name, "", rows, func(k int) {
			if k == 0 {
				e.askEnds(i, v)
			} else {
				e.send(sessions.SetRange{Knob: v.Name, Low: v.Low, High: v.High})
			}
		})
	})
}

// askEnds asks for a range. One that goes beyond the problem's amends that, within any hard limits.
func (e knobEditor) askEnds(i int, v *engine.Variable) {
	text := fmt.Sprintf("The problem allows %s to %s.", format.RangeEnd(v, v.Low), format.RangeEnd(v, v.High))
	widest := [2]float64{v.Low, v.High}
	if s := e.run.snap; s.Amendable() && v.Labels == nil && v.Levels == nil {
		domain, relative := s.Definition.Domains[v.Name]
		if widest = domain; relative {
			text += fmt.Sprintf(" It can be amended within the domain, %s to %s.", engine.Text(domain[0]), engine.Text(domain[1]))
		} else {
			widest, text = [2]float64{math.Inf(-1), math.Inf(1)}, text+" A range beyond that amends it."
		}
	}
	if p := snapshot.PointsOf(e.run.snap); p.Now != nil && p.Best != nil {
		text += fmt.Sprintf(" It is at %s now, and best at %s.", format.WithUnit(v, p.Now[i]), format.WithUnit(v, p.Best[i]))
	}
	r := snapshot.RangeOf(e.run.snap, i)
	fields := []field{prefilled("low", engine.Text(r.Low), v.Unit), prefilled("high", engine.Text(r.High), v.Unit)}
	e.dialog.fill("Range of "+v.Name, text, "change", fields, func(p *prompt) (err error) {
		r.Low, err = p.number(0)
		if err != nil {
			return err
		}
		r.High, err = p.number(1)
		switch {
		case err != nil:
		case r.Low >= r.High:
			err = errors.New("the low end must be below the high end; to hold one value, freeze the knob")
		case r.Low < widest[0] || r.High > widest[1]:
			err = fmt.Errorf("the range of %s must lie within %s to %s", v.Name, engine.Text(widest[0]), engine.Text(widest[1]))
		case r.Low < v.Low || r.High > v.High:
			problemEditor(e).setRange(i, r.Low, r.High)
		default:
			e.send(sessions.SetRange{Knob: v.Name, Low: r.Low, High: r.High})
		}
		return err
	})
}

// askPoint asks for a point, starting from the present settings. A knob whose field is left alone
// keeps its exact setting, not the rounded one that is shown.
func (e knobEditor) askPoint() {
	space, from := e.run.snap.Problem.Space, e.run.snap.Present
	if from == nil {
		from = e.run.snap.Start
	}
	x := make(engine.Point, len(space))
	var fields []field
	for i := range space {
		low, high := snapshot.RangeOf(e.run.snap, i).Ends()
		x[i] = space[i].Decode(0.5)
		if from != nil {
			x[i] = from[i]
		}
		x[i] = min(max(x[i], low), high)
		fields = append(fields, prefilled(space[i].Name, format.Settings(&space[i], x[i])[0], rangeText(e.run.snap, i)+whenText(&space[i])))
	}
	text, rules := "Type over what you want to change. You see the prediction before anything moves.", e.run.snap.Problem.Rules
	if len(rules) > 0 {
		text += " The knobs that you leave are moved if need be, to keep " + strings.Join(rules.Texts(), "; ") + "."
	}
	e.dialog.fill("Your own point", text, "predict", fields, func(p *prompt) (err error) {
		point, typed := slices.Clone(x), []int{}
		for i := range space {
			if strings.TrimSpace(p.fields[i].text) != "" {
				point[i], err = typedSetting(e.run.snap, p, i)
				if err != nil {
					p.chosen = i
					return err
				}
				typed = append(typed, i)
			}
		}
		point, err = withinRules(e.run.snap, point, typed)
		if err == nil {
			e.send(sessions.ProposePoint{X: point})
		}
		return err
	})
}

func whenText(v *engine.Variable) string {
	if v.When == nil {
		return ""
	}
	return ", when " + v.When.Text
}

// withinRules moves the knobs that were not typed until a point keeps the rules. Nobody could otherwise
// type a mixture whose other parts have more digits than are shown.
func withinRules(s *sessions.Snapshot, x engine.Point, typed []int) (engine.Point, error) {
	broken := s.Problem.Rules.Check(s.Problem.Space, x)
	if broken == nil {
		return x, nil
	}
	domain := s.Ranges.Domain(s.Problem.Space, s.Problem.Rules)
	for _, i := range typed {
		domain.Low[i], domain.High[i] = x[i], x[i]
	}
	if !slices.ContainsFunc(domain.Rules.Knobs(), func(i int) bool { return domain.Low[i] < domain.High[i] }) {
		return nil, broken
	}
	nearest, err := domain.Find(x)
	if err != nil {
		return nil, err
	}
	return guard.AdmitForHand(domain, nearest, nil, x), nil
}

// typedSetting reads and checks field i. The run would check it too, but only after the form had
// closed, and all that was typed would be lost.
func typedSetting(s *sessions.Snapshot, p *prompt, i int) (float64, error) {
	v := &s.Problem.Space[i]
	x, err := p.number(i)
	if v.Labels != nil {
		x, err = v.Parse(p.fields[i].value())
	}
	switch low, high := snapshot.RangeOf(s, i).Ends(); {
	case err != nil:
	case x < low || x > high:
		err = fmt.Errorf("that is not open to %s: %s", v.Name, rangeText(s, i))
	case v.Round(x) != x:
		err = fmt.Errorf("the nearest setting of %s is %s", v.Name, v.Text(v.Round(x)))
	}
	return x, err
}
