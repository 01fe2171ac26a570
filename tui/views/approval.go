package views

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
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
	// position scrolls the knobs of the step with this ID.
	position widget.Scroll
	step     int
}

// Shown reports whether the run's state calls for the panel.
func (*Approval) Shown(s *sessions.Snapshot) bool {
	betweenSteps := s.Approval && !s.LineApproved && snapshot.In(s, sessions.Thinking, sessions.Measuring)
	return snapshot.AwaitedStep(s) != nil || s.Own != nil || betweenSteps
}

// Binding scrolls the knobs that move, if they do not all fit.
func (a *Approval) Binding(s *sessions.Snapshot) widget.Binding {
	return widget.Binding{
		Keys: widget.ScrollKeys, Label: "↑ ↓", Help: "scroll the knobs of the step to approve", Hint: "knobs",
		Off: !a.Shown(s) || a.position.Note() == "", Do: func(key tea.KeyPressMsg) { a.position.Move(key.String()) },
	}
}

// Draw puts the panel at the foot of c, and leaves the machine's readings their room if it can. It
// returns the room above, and whether the panel asks for approval of the snapshot's next step.
func (a *Approval) Draw(s *sessions.Snapshot, c canvas.Canvas) (above canvas.Canvas, asking bool) {
	const mostMargins = 4
	step := stepToShow(s)
	frame := 5
	if s.Own == nil {
		frame = 4
	}
	limits := len(s.Problem.Limits())
	var moves *widget.Table
	if step != nil {
		moves = Moves(s, snapshot.KnobsBeforeStep(s), step.X, "next")
		a.rows = max(moves.Len(), min(limits, mostMargins))
		if a.step != s.Next.ID {
			a.step, a.position = s.Next.ID, widget.Scroll{}
		}
	}
	rows := min(max(a.rows, 1), max(c.H-frame-min(machineRows(s), c.H/3), mostMargins))
	above, box := c.Rows(c.H - rows - frame)
	if step == nil {
		a.position = widget.Scroll{}
		widget.Placeholder(box.Box("Next step", canvas.Muted), "Choosing the next step.")
		return above, false
	}
	from, to := a.position.Window(moves.Len(), min(rows, c.H-frame))
	asking = snapshot.AwaitedStep(s) != nil
	border := canvas.Muted
	if asking {
		border = canvas.Next
	}
	box = box.Box(strings.TrimSpace(stepTitle(s, asking)+"  "+a.position.Note()), border)
	if s.Next.Goal != nil {
		var verdict canvas.Canvas
		box, verdict = box.Rows(box.H - 1)
		verdict.Line(0, 0, canvas.Line{ownVerdict(s)})
	}
	purpose, tables := box.Rows(1)
	x := purpose.Text(0, 0, format.Sentence(step.Why), canvas.Bold)
	if engine.Finite(step.Expected.Mean) {
		value := canvas.Plain.Of(format.Belief(s, step.Expected.Mean, step.Expected.SD, c.Theme.ASCII))
		// A number is shown whole or not at all.
		for _, label := range []string{" Expected " + s.Problem.Objective.Name + " ", " Expected "} {
			if line := (canvas.Line{canvas.Muted.Of(label), value}); line.Width() <= purpose.W-x {
				purpose.Line(x, 0, line)
				break
			}
		}
	}
	if limits > 0 {
		var margins canvas.Canvas
		tables, margins = tables.Columns(min(tables.W*56/100, 64), 3)
		drawMargins(s, margins.Part(0, 0, 64, margins.H), step)
	}
	if moves.Len() == 0 {
		tables.Lines(canvas.Wrap("No knob moves: the same point is measured again.", tables.W, canvas.Plain))
	} else {
		moves.DrawRows(tables.Part(0, 0, 64, tables.H), from, to)
	}
	return above, asking
}

// stepTitle says what the step is, and what an approval would let through. A Goal may be the operator's
// or an untried choice that the run offers, so the title does not say whose it is.
func stepTitle(s *sessions.Snapshot, asking bool) string {
	next := s.Next
	step := fmt.Sprint("step ", s.Evaluations+s.UnderWay+1)
	switch {
	case next.Goal != nil && stepToShow(s) == next.Goal && next.Ahead > 0:
		step = fmt.Sprintf("a walk of %d steps to this point", next.Ahead+1)
	case next.Goal != nil && next.Ahead == 0:
		step += ", outside the search"
	case next.Purpose == record.Retreat:
		step += ", after a reading not within the limits"
	case next.Purpose == record.Wait:
		step = "a look at whether the machine is ready"
	case next.Ahead > 0:
		step += fmt.Sprintf(", with %d more to go", next.Ahead)
	}
	if asking {
		return "Approve " + step + "?"
	}
	return strings.TrimSuffix(format.Sentence(step), ".")
}

// Moves is a table of the knobs that differ between two settings, by falling share of their ranges. The
// first setting is nil if it is unknown, and title heads the column of the second.
func Moves(s *sessions.Snapshot, from, to engine.Point, title string) *widget.Table {
	space := s.Problem.Space
	var knobs []int
	for i := range space {
		if space.Moves(i, from, to) {
			knobs = append(knobs, i)
		}
	}
	if from != nil {
		a, b := space.Encode(from), space.Encode(to)
		slices.SortStableFunc(knobs, func(i, k int) int { return cmp.Compare(math.Abs(b[k]-a[k]), math.Abs(b[i]-a[i])) })
	}
	t := &widget.Table{Names: space.Names(), Columns: []widget.Column{
		{Title: format.Count(len(knobs), "knob"), Left: true}, {Title: "now"}, {Title: title}, {Title: "moves", Spare: 2}, {Left: true, Spare: 1},
	}}
	for _, i := range knobs {
		v, texts := &space[i], format.SettingsAt(space, i, from, to)
		t.Add(canvas.Plain.Of(v.Name), canvas.Plain.Of(texts[0]), canvas.Next.Of(texts[1]), canvas.Bold.Of(format.ChangeAt(space, i, from, to)), canvas.Muted.Of(v.Unit))
	}
	return t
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

func drawMargins(s *sessions.Snapshot, c canvas.Canvas, step *guard.Step) {
	if len(step.Margins) == 0 {
		c.Lines(canvas.Wrap("The model has no prediction of the limits here.", c.W, canvas.Warn))
		return
	}
	t := widget.Table{Names: snapshot.ReadingNames(s), Columns: []widget.Column{{Title: "limit", Left: true}, {Left: true, Spare: 1}, {Title: "margin"}, {Title: "cautious"}}}
	for _, margin := range step.Margins[:abridge(c, len(step.Margins), "and %d with more room: see Line")] {
		style, flag := canvas.Good, ""
		if !(margin.Pessimistic >= 0) {
			style, flag = canvas.Bad|canvas.Bold, "! "
		}
		relation := "≥ "
		if margin.Limit.Upper {
			relation = "≤ "
		}
		t.Add(canvas.Plain.Of(margin.Limit.Name), canvas.Muted.Of(relation+engine.Text(margin.Limit.Bound)),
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
	walk := ""
	if !slices.Equal(next.X, next.Goal.X) {
		walk = " It is walked in steps of max_step."
	}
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
	return canvas.Muted.Of("This point takes one measurement." + walk)
}
