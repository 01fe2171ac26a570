package tui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
)

func (m *model) rangeOf(i int) sessions.Range { return m.snap.Ranges.Of(m.snap.Problem.Space, i) }

// rangeText says where a knob may go now.
func (m *model) rangeText(i int) string {
	v, r := &m.snap.Problem.Space[i], m.rangeOf(i)
	switch {
	case r.Frozen:
		return "frozen at " + withUnit(v, r.At)
	case v.Labels != nil:
		var labels []string
		for _, label := range v.Labels {
			labels = append(labels, engine.Text(label))
		}
		return strings.Join(labels, ", ")
	}
	return strings.TrimSpace(endText(v, r.Low)+" to "+endText(v, r.High)+" "+v.Unit) + choose(r.Low > v.Low || r.High < v.High, " (narrowed)", "")
}

func withUnit(v *engine.Variable, x float64) string {
	return strings.TrimSpace(settingTexts(v, x)[0] + " " + v.Unit)
}

// pickKnob asks for one of the knobs that the problem lets move.
func (m *model) pickKnob(title, text string, then func(i int, v *engine.Variable)) {
	space, knobs, w := m.snap.Problem.Space, freeKnobs(m.snap), 0
	for _, i := range knobs {
		w = min(max(w, canvas.Width(space[i].Name)), 36)
	}
	var rows []string
	for _, i := range knobs {
		rows = append(rows, fit(space[i].Name, w)+"  "+m.rangeText(i))
	}
	m.pick(title, text, rows, func(k int) { then(knobs[k], &space[knobs[k]]) })
}

func (m *model) askAim() {
	m.pickKnob("Next line", "Along which knob should the next line run?", func(_ int, v *engine.Variable) { m.edit(sessions.AimLine{Knob: v.Name}) })
}

func (m *model) askFreeze() {
	m.pickKnob("Freeze or release", "Choose a knob to freeze, or a frozen one to release.", func(i int, v *engine.Variable) {
		if m.rangeOf(i).Frozen {
			m.edit(sessions.Release{Knob: v.Name})
			return
		}
		var rows []string
		var settings []float64
		for k, x := range [][]float64{m.snap.Present, m.knobPoints().best, m.snap.Start} {
			if x != nil {
				settings = append(settings, v.Round(x[i]))
				rows = append(rows, []string{"its present value, ", "its best value, ", "its start value, "}[k]+withUnit(v, x[i]))
			}
		}
		m.pick("Freeze "+v.Name, "Hold it at:", rows, func(k int) { m.edit(sessions.Freeze{Knob: v.Name, At: settings[k]}) })
	})
}

func (m *model) askRange() {
	m.pickKnob("Narrow or widen", "", func(i int, v *engine.Variable) {
		if r := m.rangeOf(i); r.Low == v.Low && r.High == v.High {
			m.askEnds(i, v)
			return
		}
		rows := []string{"type a new range", fmt.Sprintf("restore the problem's own, %s to %s", endText(v, v.Low), endText(v, v.High))}
		m.pick("Range of "+v.Name, "", rows, func(k int) {
			if k == 0 {
				m.askEnds(i, v)
			} else {
				m.edit(sessions.SetRange{Knob: v.Name, Low: v.Low, High: v.High})
			}
		})
	})
}

func (m *model) askEnds(i int, v *engine.Variable) {
	text := fmt.Sprintf("The problem allows %s to %s.", endText(v, v.Low), endText(v, v.High))
	if p := m.knobPoints(); p.now != nil && p.best != nil {
		text += fmt.Sprintf(" It is at %s now, and best at %s.", withUnit(v, p.now[i]), withUnit(v, p.best[i]))
	}
	r := m.rangeOf(i)
	fields := []field{prefilled("low", engine.Text(r.Low), v.Unit), prefilled("high", engine.Text(r.High), v.Unit)}
	m.fill("Range of "+v.Name, text, "change", fields, func(p *prompt) (err error) {
		if r.Low, err = p.number(0); err != nil {
			return err
		}
		if r.High, err = p.number(1); err == nil {
			m.edit(sessions.SetRange{Knob: v.Name, Low: r.Low, High: r.High})
		}
		return err
	})
}

// askPoint is prefilled with the present settings. A knob that is left alone keeps its exact one.
func (m *model) askPoint() {
	space, from := m.snap.Problem.Space, m.snap.Present
	if from == nil {
		from = m.snap.Start
	}
	x := make(engine.Point, len(space))
	var fields []field
	for i := range space {
		low, high := m.rangeOf(i).Ends()
		if x[i] = space[i].Decode(0.5); from != nil {
			x[i] = from[i]
		}
		x[i] = min(max(x[i], low), high)
		fields = append(fields, prefilled(space[i].Name, settingTexts(&space[i], x[i])[0], m.rangeText(i)))
	}
	m.fill("Your own point", "Type over what you want to change. You see the prediction before anything moves.", "predict", fields, func(p *prompt) (err error) {
		point := slices.Clone(x)
		for i := range space {
			if strings.TrimSpace(p.fields[i].text) != "" {
				if point[i], err = m.typedSetting(p, i); err != nil {
					p.chosen = i
					return err
				}
			}
		}
		m.edit(sessions.ProposePoint{X: point})
		return nil
	})
}

// typedSetting checks field i here, so that a slip does not cost the whole form.
func (m *model) typedSetting(p *prompt, i int) (float64, error) {
	v := &m.snap.Problem.Space[i]
	x, err := p.number(i)
	if v.Labels != nil {
		x, err = v.Parse(p.fields[i].value())
	}
	switch low, high := m.rangeOf(i).Ends(); {
	case err != nil:
	case x < low || x > high:
		err = fmt.Errorf("that is not open to %s: %s", v.Name, m.rangeText(i))
	case v.Round(x) != x:
		err = fmt.Errorf("the nearest setting of %s is %s", v.Name, v.Text(v.Round(x)))
	}
	return x, err
}
