package tui

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// statusBar is the rows below the header: the run's state, its main figures and its warnings.
type statusBar struct {
	snap *sessions.Snapshot
	now  time.Time
	// inControl is false for a remote user who only watches.
	inControl bool
	// stopping is true once this screen has asked the run to stop.
	stopping bool
	// safetyOff is true if the menu started the run without the safety that its problem asks for.
	safetyOff bool
}

const (
	// A measurement shows its elapsed time from slowAfter on. It is overdue once it has lasted both
	// overdueAfter and overdueFactor times as long as the one before.
	slowAfter     = 2 * time.Second
	overdueAfter  = 10 * time.Second
	overdueFactor = 5
)

// overdue reports whether the measurement under way has lasted far longer than the one before.
func (b statusBar) overdue() bool {
	return !b.snap.SentAt.IsZero() && b.now.Sub(b.snap.SentAt) >= max(overdueAfter, overdueFactor*b.snap.Took)
}

// status says what the run is doing, and why.
func (b statusBar) status() (state string, style canvas.Style, why string) {
	s, purpose := b.snap, ""
	if s.Next != nil && s.Next.Why != "" {
		purpose = "Step " + strconv.Itoa(s.Evaluations+1) + ": " + s.Next.Why + "."
	}
	var elapsed time.Duration
	if !s.SentAt.IsZero() {
		elapsed = max(b.now.Sub(s.SentAt), 0)
	}
	working, tone := "RUNNING", canvas.Good
	if snapshot.LastIsSuspect(s) {
		working, tone = "CHECKING", canvas.Warn
		if snapshot.HoldsStill(s) {
			working = "HOLDING"
		}
	}
	switch {
	case s.Replay != nil:
		return replayStatus(b.snap)
	case b.stopping:
		return "STOPPING", canvas.Bad, "Ending the measurement and closing the journal."
	case s.Awaiting != "" && elapsed >= slowAfter:
		retreats := s.Next != nil && s.Next.Purpose == record.Retreat
		switch state = "MEASURING"; {
		case s.Pausing:
			state, tone = "PAUSING", canvas.Warn
		case retreats:
			state, tone = "RETREATING", canvas.Warn
		case b.overdue():
			tone = canvas.Warn
		}
		return state + " " + format.Elapsed(elapsed), tone, "Waiting: " + s.Awaiting + "."
	case s.Pausing && s.State == sessions.Measuring:
		return "PAUSING " + format.Elapsed(elapsed), canvas.Warn, "It pauses when this measurement ends."
	case s.State == sessions.Measuring && s.UnderWay == 0 && b.overdue() && s.Took > 0:
		return "NO READING " + format.Elapsed(elapsed), canvas.Warn, "The last took " + s.Took.Round(10*time.Millisecond).String() + ". Check the evaluator."
	case s.State == sessions.Measuring && s.Next != nil && s.Next.Purpose == record.Retreat:
		return "RETREATING", canvas.Warn, format.Sentence(s.Next.Why)
	case s.State == sessions.Measuring && s.UnderWay == 0 && elapsed >= slowAfter:
		activity := "MEASURING"
		if snapshot.LastIsSuspect(s) {
			activity = working
		}
		return activity + " " + format.Elapsed(elapsed), tone, purpose
	case s.State == sessions.Halted:
		return "HALTED", canvas.Bad, "Nothing moves until an operator goes on."
	case s.State == sessions.Waiting:
		return "NOT READY", canvas.Warn, "The run waits for the machine."
	case s.UnderWay > 0 && s.State == sessions.Paused:
		return "PAUSED", canvas.Warn, strconv.Itoa(s.UnderWay) + " still under way. No more start until you go on."
	case s.UnderWay > 0 && s.State == sessions.AwaitingApproval:
		return "WAITING", canvas.Next, strconv.Itoa(s.UnderWay) + " under way. No more start until you approve."
	case s.UnderWay > 0:
		return "RUNNING", canvas.Good, "Measuring: " + strconv.Itoa(s.UnderWay) + " under way."
	case s.State == sessions.Paused:
		if b.inControl {
			return "PAUSED", canvas.Warn, "Nothing moves until you go on."
		}
		return "PAUSED", canvas.Warn, "Nothing moves until the operator goes on."
	case s.State == sessions.AwaitingApproval:
		if b.inControl {
			return "WAITING", canvas.Next, "Nothing moves until you approve."
		}
		return "WAITING", canvas.Next, "Nothing moves until the operator approves."
	case s.State == sessions.AwaitingReadings:
		return "WAITING", canvas.Next, cmp.Or(purpose, "Set the knobs and type the readings.")
	case s.State == sessions.Finished:
		return "FINISHED", canvas.Accent, "The budget is spent."
	case purpose != "":
		return working, tone, purpose
	}
	if s.State == sessions.Measuring {
		return working, tone, "Measuring."
	}
	return working, tone, "Choosing the next step."
}

// draw draws the state, the figures and the warnings, and returns the room below them.
func (b statusBar) draw(c canvas.Canvas) canvas.Canvas {
	state, style, why := b.status()
	if b.snap.Reason != "" && !b.stopping {
		why = format.RunSentence(b.snap, b.snap.Reason)
	}
	badge, meter := (style | canvas.Reverse | canvas.Bold).Of(" "+state+" "), b.budgetMeter(c.W/8)
	indent, room := canvas.Width(badge.Text)+1, c.W-meter.Width()-2
	lines := []canvas.Line{{badge}}
	if indent+canvas.Width(why) <= room && len(canvas.Wrap(why, room, canvas.Plain)) == 1 {
		lines[0] = append(lines[0], canvas.Plain.Of(" "+why))
	} else if snapshot.In(b.snap, sessions.Thinking, sessions.Measuring) && b.snap.Reason == "" && (b.snap.Awaiting == "" || !b.overdue()) || b.snap.Replay != nil {
		// A second row that came and went with each step would shake the whole screen.
		lines[0] = append(lines[0], canvas.Plain.Of(" "+ansi.Truncate(canvas.Clean(why), max(room-indent, 0), "…")))
	} else {
		lines = append(lines, canvas.Wrap(why, c.W, canvas.Bold)...)
	}
	lines = append(lines, canvas.Flow(b.figures(c.W, c.Theme.ASCII), c.W, 3)[0])
	for _, warning := range b.snap.Warnings {
		for i, line := range canvas.Wrap(format.RunSentence(b.snap, warning), c.W-2, canvas.Warn) {
			bullet := "  "
			if i == 0 {
				bullet = "! "
			}
			lines = append(lines, append(canvas.Line{(canvas.Warn | canvas.Bold).Of(bullet)}, line...))
		}
	}
	if most := max(c.H-10, 3); len(lines) > most {
		lines = append(lines[:most-1], canvas.Line{(canvas.Warn | canvas.Bold).Of("! There is more: the Log view has it in full.")})
	}
	// On a tall screen a warning takes the blank row, so that the charts stay where they are.
	top, rest := c.Rows(max(len(lines), 3*widget.Spare(c.H, 26)))
	top.Lines(lines)
	top.Line(c.W-meter.Width(), 0, meter)
	return rest
}

func (b statusBar) budgetMeter(w int) canvas.Line {
	if replay := b.snap.Replay; replay != nil {
		return widget.Meter(b.snap.Evaluations, replay.Length, w)
	}
	if b.snap.Problem.Track && b.snap.Budget == sessions.MaxBudget {
		return widget.Muted(fmt.Sprintf("%d, tracking", b.snap.Evaluations))
	}
	return widget.Meter(b.snap.Evaluations, b.snap.Budget, w)
}

// figures lists the facts of the run, the most needed first.
func (b statusBar) figures(w int, ascii bool) []canvas.Line {
	s := b.snap
	fact := func(name, value string, style canvas.Style) canvas.Line {
		return canvas.Line{canvas.Muted.Of(name + " "), style.Of(value)}
	}
	best := "none yet"
	if s.Best != nil {
		best = format.Belief(b.snap, s.Best.Objective, s.Best.SD, ascii)
	}
	if s.Best != nil && s.Problem.Several() {
		var values []string
		for _, objective := range s.Best.Objectives {
			values = append(values, plot.Number(objective.Mean, 4))
		}
		best = strings.Join(values, ", ")
	}
	wide := w >= 110
	var facts []canvas.Line
	latest, _ := snapshot.LatestReadings(s)
	if y, read := latest[s.Problem.Objective.Name]; read && !s.Problem.Several() {
		facts = append(facts, fact("last", format.PadRight(format.Values(s, s.Problem.Objective.Name)(y), 6), canvas.Bold))
	}
	bestLabel := "best"
	if s.Best != nil && s.Best.Picked {
		bestLabel = "picked"
	}
	facts = append(facts, fact(bestLabel, best, snapshot.BestStyle(s)))
	if b.safetyOff {
		facts = append(facts, canvas.Line{(canvas.Bad | canvas.Reverse | canvas.Bold).Of(" SAFETY OFF ")})
	}
	if len(s.Problem.Constraints) > 0 {
		crossedStyle := canvas.Plain
		if s.Violations > 0 {
			crossedStyle = canvas.Bad | canvas.Bold
		}
		facts = append(facts, fact("limits crossed", strconv.Itoa(s.Violations), crossedStyle))
	}
	if s.Failed > 0 || wide {
		failedStyle := canvas.Plain
		if s.Failed > 0 {
			failedStyle = canvas.Warn | canvas.Bold
		}
		facts = append(facts, fact("failed", strconv.Itoa(s.Failed), failedStyle))
	}
	if s.Void > 0 {
		facts = append(facts, fact("not ready", strconv.Itoa(s.Void), canvas.Plain))
	}
	if when := recordedAt(b.snap); when != "" {
		facts = append(facts, fact("at", when, canvas.Plain))
	}
	approval, approvalStyle := "off", canvas.Plain
	if s.Approval {
		approval, approvalStyle = "on", canvas.Next|canvas.Bold
		if s.LineApproved {
			approval = "after this line"
		}
	}
	facts = append(facts, fact("approval", approval, approvalStyle))
	if len(s.Oracles) > 0 {
		facts = append(facts, fact("lines", s.Settings["oracle"], canvas.Plain))
	}
	pace := "full speed"
	if s.Pace > 0 {
		pace = plot.Number(s.Pace, 2) + " s"
	}
	facts = append(facts, fact("pace", pace, canvas.Plain))
	if s.Best != nil && engine.Finite(s.Best.Regret) && engine.Finite(s.Optimum) && !s.Problem.Several() {
		facts = append(facts, fact("true optimum", engine.Rounded(s.Optimum, max(s.Best.Regret, math.Abs(s.Optimum)*1e-10)), canvas.Plain))
	}
	return facts
}
