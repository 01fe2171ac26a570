package views

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// Approval is the panel that shows the next step: the knobs that move, and the margin to each limit.
// It is no tab: the screen draws it below the view in front.
type Approval struct {
	// rows is what the last step needed. The panel keeps that height while the next is being chosen.
	rows int
}

// Shown reports whether the run's state calls for the panel.
func (*Approval) Shown(s *sessions.Snapshot) bool {
	betweenSteps := s.Approval && !s.LineApproved && snapshot.In(s, sessions.Thinking, sessions.Measuring)
	return snapshot.AwaitedStep(s) != nil || s.Own != nil || betweenSteps
}

// Draw puts the panel at the foot of c. It returns the room above, and whether the panel asks for
// approval of the snapshot's next step.
func (a *Approval) Draw(s *sessions.Snapshot, c canvas.Canvas) (above canvas.Canvas, asking bool) {
	step := stepToShow(s)
	limits := len(s.Problem.Limits())
	if step != nil {
		a.rows = max(len(movingKnobs(s, step)), limits)
	}
	rows := min(max(a.rows, 1), max(c.H/3-2, 4))
	above, box := c.Rows(c.H - rows - choose(s.Own == nil, 4, 5))
	if step == nil {
		widget.Placeholder(box.Box("Next step", canvas.Muted), "Choosing the next step.")
		return above, false
	}
	asking = snapshot.AwaitedStep(s) != nil
	title, style := fmt.Sprintf("Step %d", s.Evaluations+1), canvas.Muted
	if asking {
		title, style = fmt.Sprintf("Approve step %d?", s.Evaluations+1), canvas.Next
	}
	box = box.Box(title, style)
	if s.Next.Goal != nil {
		var verdict canvas.Canvas
		box, verdict = box.Rows(box.H - 1)
		verdict.Line(0, 0, canvas.Line{ownVerdict(s)})
	}
	purpose, tables := box.Rows(1)
	x := purpose.Text(0, 0, format.Sentence(step.Why), canvas.Bold)
	if engine.Finite(step.Expected.Mean) {
		purpose.Line(x, 0, canvas.Line{
			canvas.Muted.Of(" Expected " + canvas.Shorten(s.Problem.Objective.Name, 20) + " "),
			canvas.Plain.Of(format.Belief(s, step.Expected.Mean, step.Expected.SD, c.Theme.ASCII)),
		})
	}
	if limits > 0 {
		var margins canvas.Canvas
		tables, margins = tables.Columns(min(tables.W*54/100, 64), 3)
		drawMargins(margins.Part(0, 0, 64, margins.H), step)
	}
	drawMoves(s, tables.Part(0, 0, 64, tables.H), step)
	return above, asking
}

// movingKnobs lists the knobs that a step moves, by falling share of their ranges.
func movingKnobs(s *sessions.Snapshot, step *guard.Step) (knobs []int) {
	now := snapshot.KnobsBeforeStep(s)
	for i := range s.Problem.Space {
		if snapshot.At(now, i) != step.X[i] {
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

func drawMoves(s *sessions.Snapshot, c canvas.Canvas, step *guard.Step) {
	knobs := movingKnobs(s, step)
	if len(knobs) == 0 {
		c.Lines(canvas.Wrap("No knob moves: the same point is measured again.", c.W, canvas.Plain))
		return
	}
	t := widget.Table{Columns: []widget.Column{
		{Title: format.Count(len(knobs), "knob"), Left: true},
		{Title: "now", Spare: 2}, {Title: "next"}, {Title: "moves"}, {Left: true, Spare: 1},
	}}
	for _, i := range knobs[:abridge(c, len(knobs), "and %d smaller: see Knobs")] {
		v, now := &s.Problem.Space[i], snapshot.At(snapshot.KnobsBeforeStep(s), i)
		texts := format.Settings(v, now, step.X[i])
		t.Add(canvas.Plain.Of(v.Name), canvas.Plain.Of(texts[0]), canvas.Next.Of(texts[1]), canvas.Bold.Of(format.Change(v, now, step.X[i])), canvas.Muted.Of(v.Unit))
	}
	t.Draw(c)
}

func drawMargins(c canvas.Canvas, step *guard.Step) {
	if len(step.Margins) == 0 {
		c.Lines(canvas.Wrap("The model has no prediction of the limits here.", c.W, canvas.Warn))
		return
	}
	t := widget.Table{Columns: []widget.Column{{Title: "limit", Left: true}, {Left: true, Spare: 1}, {Title: "margin"}, {Title: "cautious"}}}
	for _, margin := range step.Margins[:abridge(c, len(step.Margins), "and %d with more room: see Line")] {
		style, flag := canvas.Good, ""
		if !(margin.Pessimistic >= 0) {
			style, flag = canvas.Bad|canvas.Bold, "! "
		}
		t.Add(canvas.Plain.Of(margin.Limit.Name), canvas.Muted.Of(choose(margin.Limit.Upper, "≤ ", "≥ ")+engine.Text(margin.Limit.Bound)),
			canvas.Plain.Of(plot.Number(margin.Expected, 3)), style.Of(flag+plot.Number(margin.Pessimistic, 3)))
	}
	t.Draw(c)
}

// stepToShow is the operator's point itself until it is approved, and then each step towards it.
func stepToShow(s *sessions.Snapshot) *guard.Step {
	if next := s.Next; next != nil && next.Goal != nil && s.Own != nil && !s.Own.Approved {
		return next.Goal
	}
	return s.Next
}

// ownVerdict says whether the operator's point, or the step towards it, is known to be safe.
func ownVerdict(s *sessions.Snapshot) canvas.Span {
	next, shown := s.Next, stepToShow(s)
	walk := choose(slices.Equal(next.X, next.Goal.X), "", " It is walked in steps of max_step.")
	danger := canvas.Bad | canvas.Bold
	switch {
	case next.Confirming:
		return (danger | canvas.Reverse).Of(" NOT known to be safe: it may cross a limit. Press ! to send it anyway. ")
	case shown.Unsafe && shown == next:
		return danger.Of("! This step is not known to be safe: it needs y, then !.")
	case shown.Unsafe:
		return danger.Of("! Not known to be safe: needs y, then !." + walk)
	case shown != next && next.Unsafe:
		return danger.Of("! The way there is not known to be safe: needs y, then !.")
	case s.Problem.Safe && len(s.Problem.Constraints) > 0:
		return canvas.Good.Of("Expected to keep the limits." + walk)
	}
	return canvas.Muted.Of("Your point takes one measurement." + walk)
}
