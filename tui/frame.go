package tui

import (
	"fmt"
	"math"
	"strconv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/plot"
)

// The least screen on which a step can be read.
const minWidth, minHeight = 50, 14

// frame draws the whole screen, and tells the gate which step is on it.
func (m *model) frame() canvas.Canvas {
	screen := canvas.New(m.width, m.height, m.theme)
	shown := noStep
	switch {
	case m.snap == nil:
		placeholder(screen, "Starting")
	case m.inMenu:
		screen = m.page(m.tour.menu.draw)
	case screen.W < minWidth || screen.H < minHeight:
		m.drawTooSmall(screen)
	default:
		margin := choose(screen.W >= 100, 1, 0)
		shown = m.drawRun(screen.Part(margin, 0, screen.W-2*margin, screen.H))
	}
	m.gate.show(shown, m.now())
	m.sendLooks()
	return screen
}

func (m *model) drawTooSmall(c canvas.Canvas) {
	state, _, _ := m.status()
	text := fmt.Sprintf("%s %d/%d\nEnlarge the window to %dx%d. Ctrl-C %s.", state, m.snap.Evaluations, m.snap.Budget,
		minWidth, minHeight, choose(m.seat == nil, "stops the run", "leaves"))
	if m.prompt != nil {
		c = m.prompt.draw(footer(c, m.prompt.hints(), 1))
	}
	c.Lines(canvas.Wrap(text, c.W, canvas.Plain))
}

// drawRun returns the step that it showed for approval, or noStep.
func (m *model) drawRun(c canvas.Canvas) (shown int) {
	header, c := c.Rows(1)
	c, hints := c.Rows(c.H - 1)
	m.drawHeader(header)
	m.drawHints(hints)
	if m.seat != nil {
		header, c = c.Rows(1)
		m.drawCompany(header)
	}
	if m.help {
		m.drawHelp(c)
		return noStep
	}
	c = m.drawStatus(c)
	shown = noStep
	switch {
	case m.prompt != nil:
		c = m.prompt.draw(c)
	case m.entry != nil:
		c = m.drawEntry(c)
	case m.awaitedStep() != nil || m.snap.Own != nil || m.snap.Approval && !m.snap.LineApproved && m.in(sessions.Thinking, sessions.Measuring):
		c, shown = m.drawStep(c)
	}
	if c.H >= 5 {
		m.view().draw(m, c)
	}
	return shown
}

func (m *model) drawHeader(c canvas.Canvas) {
	views, front := m.views(), m.tabIndex()
	spare := c.W - len("Vernier ") - min(canvas.Width(m.snap.Problem.Name), 8) - 1
	for _, v := range views {
		spare -= len(v.name) + len(" 1 ")
	}
	// Tabs lose their padding when room is short, and then their names, from the last one back.
	pad, named := choose(spare >= len(views), " ", ""), len(views)
	for ; spare < 0 && named > 0; named-- {
		spare += choose(named-1 == front, 0, len(views[named-1].name))
	}
	var tabs canvas.Line
	for i, v := range views {
		number := " " + strconv.Itoa(i+1)
		switch {
		case i == front:
			tabs = append(tabs, (canvas.Accent | canvas.Reverse | canvas.Bold).Of(number+" "+v.name+" "))
		case i >= named:
			tabs = append(tabs, canvas.Accent.Of(number+" "))
		default:
			tabs = append(tabs, canvas.Accent.Of(number), canvas.Muted.Of(" "+v.name+pad))
		}
	}
	left, right := c.Columns(c.W-tabs.Width()-1, 1)
	right.Line(0, 0, tabs)
	x := left.Line(0, 0, canvas.Line{(canvas.Accent | canvas.Bold).Of("Vernier "), canvas.Bold.Of(m.snap.Problem.Name)})
	if method := " · " + m.snap.Method; x+canvas.Width(method) <= left.W {
		left.Text(x, 0, method, canvas.Muted)
	}
}

// status says what the run is doing, and why.
func (m *model) status() (state string, style canvas.Style, why string) {
	s, purpose := m.snap, ""
	if s.Next != nil && s.Next.Why != "" {
		purpose = "Step " + strconv.Itoa(s.Evaluations+1) + ": " + s.Next.Why + "."
	}
	switch {
	case s.Replay != nil:
		return m.replayStatus()
	case m.stopping:
		return "STOPPING", canvas.Bad, "Ending the measurement and closing the journal."
	case s.UnderWay > 0 && m.in(sessions.Paused):
		return "PAUSED", canvas.Warn, strconv.Itoa(s.UnderWay) + " still under way. No more start until you go on."
	case s.UnderWay > 0 && m.in(sessions.AwaitingApproval):
		return "WAITING", canvas.Next, strconv.Itoa(s.UnderWay) + " under way. No more start until you approve."
	case s.UnderWay > 0:
		return "RUNNING", canvas.Good, "Measuring: " + strconv.Itoa(s.UnderWay) + " under way."
	case m.in(sessions.Paused):
		return "PAUSED", canvas.Warn, choose(m.inControl(), "Nothing moves until you go on.", "Nothing moves until the operator goes on.")
	case m.in(sessions.AwaitingApproval):
		return "WAITING", canvas.Next, choose(m.inControl(), "Nothing moves until you approve.", "Nothing moves until the operator approves.")
	case m.in(sessions.AwaitingReadings):
		return "WAITING", canvas.Next, choose(purpose == "", "Set the knobs and type the readings.", purpose)
	case m.in(sessions.Finished):
		return "FINISHED", canvas.Accent, "The budget is spent."
	case purpose != "":
		return "RUNNING", canvas.Good, purpose
	}
	return "RUNNING", canvas.Good, choose(m.in(sessions.Measuring), "Measuring.", "Choosing the next step.")
}

// drawStatus draws the state, the figures and the warnings, and returns the room below them.
func (m *model) drawStatus(c canvas.Canvas) canvas.Canvas {
	state, style, why := m.status()
	if m.snap.Reason != "" && !m.stopping {
		why = m.said(m.snap.Reason)
	}
	badge, meter := (style | canvas.Reverse | canvas.Bold).Of(" "+state+" "), m.budgetMeter(c.W/8)
	indent, room := canvas.Width(badge.Text)+1, c.W-meter.Width()-2
	lines := []canvas.Line{{badge}}
	if indent+canvas.Width(why) <= room && len(canvas.Wrap(why, room, canvas.Plain)) == 1 {
		lines[0] = append(lines[0], canvas.Plain.Of(" "+why))
	} else if m.in(sessions.Thinking, sessions.Measuring) && m.snap.Reason == "" || m.snap.Replay != nil {
		// A second row that came and went with each step would shake the whole screen.
		lines[0] = append(lines[0], canvas.Plain.Of(" "+canvas.Shorten(why, room-indent)))
	} else {
		lines = append(lines, canvas.Wrap(why, c.W, canvas.Bold)...)
	}
	lines = append(lines, canvas.Flow(m.figures(c.W), c.W, 3)[0])
	for _, warning := range m.snap.Warnings {
		for i, line := range canvas.Wrap(m.said(warning), c.W-2, canvas.Warn) {
			lines = append(lines, append(canvas.Line{(canvas.Warn | canvas.Bold).Of(choose(i == 0, "! ", "  "))}, line...))
		}
	}
	if most := max(c.H-10, 3); len(lines) > most {
		lines = append(lines[:most-1], canvas.Line{(canvas.Warn | canvas.Bold).Of("! There is more: the Log view has it in full.")})
	}
	// On a tall screen a warning takes the blank row, so that the charts stay where they are.
	top, rest := c.Rows(max(len(lines), choose(c.H >= 26, 3, 0)))
	top.Lines(lines)
	top.Line(c.W-meter.Width(), 0, meter)
	return rest
}

func (m *model) budgetMeter(w int) canvas.Line {
	if replay := m.snap.Replay; replay != nil {
		return meterLine(m.snap.Evaluations, replay.Length, w)
	}
	return meterLine(m.snap.Evaluations, m.snap.Budget, w)
}

func meterLine(step, total, w int) canvas.Line {
	done := min(max(step*w/max(total, 1), 0), w)
	var line canvas.Line
	for i := range w {
		line = append(line, choose(i < done, canvas.Accent.Of("━"), canvas.Muted.Of("─")))
	}
	budget := strconv.Itoa(total)
	return append(line, canvas.Plain.Of(fmt.Sprintf(" %*d", len(budget), step)), canvas.Muted.Of("/"+budget))
}

// figures lists the facts of the run, the most needed first.
func (m *model) figures(w int) []canvas.Line {
	s := m.snap
	fact := func(name, value string, style canvas.Style) canvas.Line {
		return canvas.Line{canvas.Muted.Of(name + " "), style.Of(value)}
	}
	best := "none yet"
	if s.Best != nil {
		best = m.belief(s.Best.Objective, s.Best.SD)
	}
	wide := w >= 110
	facts := []canvas.Line{fact(choose(wide, "best "+canvas.Shorten(s.Problem.Objective.Name, 24), "best"), best, canvas.Good|canvas.Bold)}
	if m.safetyOff() {
		facts = append(facts, canvas.Line{(canvas.Bad | canvas.Reverse | canvas.Bold).Of(" SAFETY OFF ")})
	}
	if len(s.Problem.Constraints) > 0 {
		facts = append(facts, fact(choose(wide, "limits crossed", "crossed"), strconv.Itoa(s.Violations), choose(s.Violations > 0, canvas.Bad|canvas.Bold, canvas.Plain)))
	}
	if s.Failed > 0 || wide {
		facts = append(facts, fact("failed", strconv.Itoa(s.Failed), choose(s.Failed > 0, canvas.Warn|canvas.Bold, canvas.Plain)))
	}
	if when := m.recordedAt(); when != "" {
		facts = append(facts, fact("at", when, canvas.Plain))
	}
	approval := choose(s.Approval, choose(s.LineApproved, "after this line", "on"), "off")
	facts = append(facts, fact("approval", approval, choose(s.Approval, canvas.Next|canvas.Bold, canvas.Plain)))
	if len(s.Oracles) > 0 {
		facts = append(facts, fact("oracle", s.Settings["oracle"], canvas.Plain))
	}
	facts = append(facts, fact("pace", choose(s.Pace > 0, plot.Number(s.Pace, 2)+" s", "full"), canvas.Plain))
	if s.Best != nil && engine.Finite(s.Best.Regret) && engine.Finite(s.Optimum) {
		facts = append(facts, fact("true optimum", engine.Rounded(s.Optimum, max(s.Best.Regret, math.Abs(s.Optimum)*1e-10)), canvas.Plain))
	}
	return facts
}

// drawHints lists the keys that work now, as far as the row allows.
func (m *model) drawHints(c canvas.Canvas) {
	var hints []canvas.Line
	always := canvas.Flow([]canvas.Line{hint("?", "help"), hint("q", choose(m.in(sessions.Finished) || m.snap.Replay != nil, "quit", "stop"))}, c.W, 2)[0]
	if m.seat != nil {
		always = m.seatHints(c.W)
	}
	if m.hasMenu() {
		always = append(canvas.Line{(canvas.Accent | canvas.Reverse | canvas.Bold).Of(" m menu "), canvas.Plain.Of("  ")}, always...)
	}
	switch {
	case m.notice != "":
		c.Text(0, 0, m.notice, canvas.Warn|canvas.Bold)
		return
	case m.help:
		hints, always = []canvas.Line{hint("↑ ↓", "scroll"), hint("esc", "back")}, nil
	case m.prompt != nil:
		hints, always = m.prompt.hints(), hint("ctrl+c", choose(m.seat == nil, "stop", "leave"))
	case m.entry != nil && m.entry.focused:
		hints = m.entry.hints()
	default:
		for _, b := range m.bindings() {
			if b.hint != nil && b.works(m) && b.hint(m) != "" {
				hints = append(hints, hint(b.label, b.hint(m)))
			}
		}
	}
	c.Line(0, 0, canvas.Flow(hints, c.W-always.Width()-2, 2)[0])
	c.Line(c.W-always.Width(), 0, always)
}
