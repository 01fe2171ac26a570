package tui

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
)

// logIndent is the width of a log line's step and kind.
const logIndent = 12

func eventLook(e sessions.Event) (string, canvas.Style) {
	switch e.Kind {
	case sessions.Warning:
		return "warn", canvas.Warn
	case sessions.Action:
		return choose(e.By.Key == "", "you", "ssh"), canvas.Accent
	case sessions.Output:
		return "out", canvas.Muted
	}
	return "", canvas.Plain
}

func eventLines(step string, e sessions.Event, w int) []canvas.Line {
	word, style := eventLook(e)
	lines := canvas.Wrap(e.Signed(), w-logIndent, style)
	for i := range lines {
		lines[i] = append(canvas.Line{canvas.Muted.Of(fmt.Sprintf("%5s ", step)), (style | canvas.Bold).Of(padRight(word, 6))}, lines[i]...)
		step, word = "", ""
	}
	return lines
}

// drawLog draws the events, then all that holds now. Scrolled back, it keeps to the events that it
// had, so that the text stands still.
func (m *model) drawLog(c canvas.Canvas) {
	s, position := m.snap, m.scroll("Log")
	following := position.top+position.page >= position.total
	if following {
		m.logged = s.Events
	}
	var lines []canvas.Line
	for _, e := range m.logged {
		lines = append(lines, eventLines(strconv.Itoa(e.Step), e, c.W)...)
	}
	if s.Reason != "" {
		lines = append(lines, eventLines("now", sessions.Event{Text: s.Reason}, c.W)...)
	}
	for _, warning := range s.Warnings {
		lines = append(lines, eventLines("now", sessions.Event{Kind: sessions.Warning, Text: warning}, c.W)...)
	}
	if following {
		position.top = len(lines)
	}
	from, to := position.window(len(lines), c.H-1)
	subtitle := choose(following, "by step; out is the evaluator's own output", "held; press end to follow it")
	heading(c, titled("Log", subtitle), muted(position.note())).Lines(lines[from:to])
}

// drawLogTail draws the newest events that fit.
func (m *model) drawLogTail(c canvas.Canvas) {
	events := m.snap.Events
	if c.H == 1 {
		if len(events) > 0 {
			last := events[len(events)-1]
			word, style := eventLook(last)
			c.Line(0, 0, canvas.Line{canvas.Bold.Of("Log "), canvas.Muted.Of(strconv.Itoa(last.Step) + " "), style.Of(word + choose(word == "", "", ": ") + last.Signed())})
		}
		return
	}
	c = heading(c.Part(0, 1, c.W, c.H), titled("Log", ""), nil)
	var lines []canvas.Line
	for _, e := range slices.Backward(events) {
		event := eventLines(strconv.Itoa(e.Step), e, c.W)
		if len(lines) > 0 && len(lines)+len(event) > c.H {
			break
		}
		lines = append(event, lines...)
	}
	c.Lines(lines)
}
