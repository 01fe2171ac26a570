package tui

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/plot"
)

// drawStep puts the approval panel at the foot of c. It returns the room above, and the step that
// it showed for approval, or noStep. It is as tall as the step needs, and stays so until the next.
func (m *model) drawStep(c canvas.Canvas) (above canvas.Canvas, shown int) {
	s, step := m.snap, m.stepToShow()
	limits := len(s.Problem.Limits())
	if step != nil {
		m.stepRows = max(len(m.moves(step)), limits)
	}
	rows := min(max(m.stepRows, 1), max(c.H/3-2, 4))
	above, box := c.Rows(c.H - rows - choose(s.Own == nil, 4, 5))
	if step == nil {
		placeholder(box.Box("Next step", canvas.Muted), "Choosing the next step.")
		return above, noStep
	}
	title, style, shown := fmt.Sprintf("Step %d", s.Evaluations+1), canvas.Muted, noStep
	if m.awaitedStep() != nil {
		title, style, shown = fmt.Sprintf("Approve step %d?", s.Evaluations+1), canvas.Next, s.Next.ID
	}
	box = box.Box(title, style)
	if s.Next.Goal != nil {
		var verdict canvas.Canvas
		box, verdict = box.Rows(box.H - 1)
		verdict.Line(0, 0, canvas.Line{m.ownVerdict()})
	}
	purpose, tables := box.Rows(1)
	x := purpose.Text(0, 0, sentence(step.Why), canvas.Bold)
	if engine.Finite(step.Expected.Mean) {
		purpose.Line(x, 0, canvas.Line{
			canvas.Muted.Of(" Expected " + canvas.Shorten(s.Problem.Objective.Name, 20) + " "),
			canvas.Plain.Of(m.belief(step.Expected.Mean, step.Expected.SD)),
		})
	}
	if limits > 0 {
		var margins canvas.Canvas
		tables, margins = tables.Columns(min(tables.W*54/100, 64), 3)
		m.drawMargins(margins.Part(0, 0, 64, margins.H), step)
	}
	m.drawMoves(tables.Part(0, 0, 64, tables.H), step)
	return above, shown
}

// standing is where the knobs are before the next step, or nil if that is unknown. The snapshot's
// Present is the step itself once that has been sent.
func (m *model) standing() engine.Point {
	s := m.snap
	if !m.in(sessions.Measuring, sessions.AwaitingReadings) {
		return s.Present
	}
	if n := len(s.Measurements); n > 0 && !s.Measurements[n-1].Imported {
		return s.Measurements[n-1].X
	}
	return nil
}

// moves lists the knobs that a step moves, by falling share of their ranges.
func (m *model) moves(step *sessions.Step) (knobs []int) {
	s, now := m.snap, m.standing()
	for i := range s.Problem.Space {
		if at(now, i) != step.X[i] {
			knobs = append(knobs, i)
		}
	}
	if now != nil {
		from, to := s.Problem.Space.Encode(now), s.Problem.Space.Encode(step.X)
		slices.SortStableFunc(knobs, func(a, b int) int { return cmp.Compare(math.Abs(to[b]-from[b]), math.Abs(to[a]-from[a])) })
	}
	return knobs
}

// abridge returns how many of n rows fit under a header in c. If some do not, it says so.
func abridge(c canvas.Canvas, n int, more string) int {
	if n < c.H {
		return n
	}
	fitting := max(c.H-2, 0)
	c.Text(0, c.H-1, fmt.Sprintf(more, n-fitting), canvas.Muted)
	return fitting
}

func (m *model) drawMoves(c canvas.Canvas, step *sessions.Step) {
	knobs := m.moves(step)
	if len(knobs) == 0 {
		c.Lines(canvas.Wrap("No knob moves: the same point is measured again.", c.W, canvas.Plain))
		return
	}
	t := table{columns: []column{
		{title: count(len(knobs), "knob"), left: true},
		{title: "now", spare: 2}, {title: "next"}, {title: "moves"}, {left: true, spare: 1},
	}}
	for _, i := range knobs[:abridge(c, len(knobs), "and %d smaller: see Knobs")] {
		v, now := &m.snap.Problem.Space[i], at(m.standing(), i)
		texts := settingTexts(v, now, step.X[i])
		t.add(canvas.Plain.Of(v.Name), canvas.Plain.Of(texts[0]), canvas.Next.Of(texts[1]), canvas.Bold.Of(changeText(v, now, step.X[i])), canvas.Muted.Of(v.Unit))
	}
	t.draw(c)
}

func (m *model) drawMargins(c canvas.Canvas, step *sessions.Step) {
	if len(step.Margins) == 0 {
		c.Lines(canvas.Wrap("The model has no prediction of the limits here.", c.W, canvas.Warn))
		return
	}
	t := table{columns: []column{{title: "limit", left: true}, {left: true, spare: 1}, {title: "margin"}, {title: "cautious"}}}
	for _, margin := range step.Margins[:abridge(c, len(step.Margins), "and %d with more room: see Line")] {
		style, flag := canvas.Good, ""
		if !(margin.Pessimistic >= 0) {
			style, flag = canvas.Bad|canvas.Bold, "! "
		}
		t.add(canvas.Plain.Of(margin.Limit.Name), canvas.Muted.Of(choose(margin.Limit.Upper, "≤ ", "≥ ")+engine.Text(margin.Limit.Bound)),
			canvas.Plain.Of(plot.Number(margin.Expected, 3)), style.Of(flag+plot.Number(margin.Pessimistic, 3)))
	}
	t.draw(c)
}
