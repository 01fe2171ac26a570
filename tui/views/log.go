package views

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
)

// logView lists the run's events.
type logView struct {
	scrolling
	// events are those shown: the snapshot's, or older ones while the view is scrolled back.
	events []sessions.Event
}

func (*logView) Name() string { return LogTab }

func (*logView) Help() string { return "" }

func (*logView) Offered(*sessions.Snapshot) bool { return true }

func (*logView) Keys(*sessions.Snapshot) []widget.Binding { return nil }

// logIndent is the width of a log line's step and kind.
const logIndent = 12

func eventLabel(e sessions.Event) (string, canvas.Style) {
	switch e.Kind {
	case sessions.Warning:
		return "warn", canvas.Warn
	case sessions.Action:
		if e.By.Key == "" {
			return "you", canvas.Accent
		}
		return "ssh", canvas.Accent
	case sessions.Output:
		return "out", canvas.Muted
	}
	return "", canvas.Plain
}

func eventLines(step string, e sessions.Event, w int) []canvas.Line {
	word, style := eventLabel(e)
	lines := canvas.Wrap(e.Signed(), w-logIndent, style)
	for i := range lines {
		lines[i] = append(canvas.Line{canvas.Muted.Of(fmt.Sprintf("%5s ", step)), (style | canvas.Bold).Of(format.PadRight(word, 6))}, lines[i]...)
		step, word = "", ""
	}
	return lines
}

// Draw draws the events, then the present reason and warnings. Scrolled back, it keeps to the events that it
// had, so that the text stands still.
func (lv *logView) Draw(f Frame, c canvas.Canvas) {
	s, position := f.Snapshot, &lv.position
	following := position.Top+position.Page >= position.Total
	if following {
		lv.events = s.Events
	}
	var lines []canvas.Line
	for _, e := range lv.events {
		lines = append(lines, eventLines(strconv.Itoa(e.Step), e, c.W)...)
	}
	if s.Reason != "" {
		lines = append(lines, eventLines("now", sessions.Event{Text: s.Reason}, c.W)...)
	}
	for _, warning := range s.Warnings {
		lines = append(lines, eventLines("now", sessions.Event{Kind: sessions.Warning, Text: warning}, c.W)...)
	}
	if following {
		position.Top = len(lines)
	}
	from, to := position.Window(len(lines), c.H-1)
	subtitle := "held; press end to follow it"
	if following {
		subtitle = "by step; out is the evaluator's own output"
	}
	widget.Heading(c, widget.Title("Log", subtitle), widget.Muted(position.Note())).Lines(lines[from:to])
}

// drawLogTail draws the newest events that fit.
func drawLogTail(s *sessions.Snapshot, c canvas.Canvas) {
	events := s.Events
	if c.H == 1 {
		if len(events) > 0 {
			last := events[len(events)-1]
			word, style := eventLabel(last)
			if word != "" {
				word += ": "
			}
			c.Line(0, 0, canvas.Line{canvas.Bold.Of("Log "), canvas.Muted.Of(strconv.Itoa(last.Step) + " "), style.Of(word + last.Signed())})
		}
		return
	}
	c = widget.Heading(c.Part(0, 1, c.W, c.H), widget.Title("Log", ""), nil)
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
