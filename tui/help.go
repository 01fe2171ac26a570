package tui

import (
	"fmt"

	"github.com/vernier/vernier/tui/canvas"
)

var glossary = [][2]string{
	{"line", "Vernier searches along one straight line at a time, from the best point so far (its origin). The oracle picks each direction."},
	{"probe", "A short step that measures the slope, for the descent oracle to follow."},
	{"trend", "A line that goes on the way that the search has been moving."},
	{"band", "Where the model believes the true value lies. It narrows near measurements."},
	{"safe", "The part of the line where the whole band is within every limit. It is a prediction, not a guarantee."},
	{"margin", "The room left before a limit, as the model expects it. The cautious margin is at the band's edge."},
	{"dist.", "The distance along a line of several knobs: 0 is its origin, and 1 is as far as a knob's whole range."},
	{"best", "The point that the model believes best, which with noise is not the luckiest reading."},
	{"regret", "How far the best point is from the true optimum. Only built-in problems know it."},
	{"bound", "The model's bound on the regret: the most that this line could still gain."},
}

func defined(term string, style canvas.Style, meaning string, w int) []canvas.Line {
	const indent = 9
	lines := canvas.Wrap(meaning, w-indent, canvas.Plain)
	for i := range lines {
		lines[i] = append(canvas.Line{style.Of(padRight(term, indent))}, lines[i]...)
		term = ""
	}
	return lines
}

func (m *model) keyHelp(w int) (lines []canvas.Line) {
	if v := m.view(); v.help != "" {
		lines = append(append(lines, titled(v.name, "view")), canvas.Wrap(v.help, w, canvas.Plain)...)
		for _, b := range v.keys {
			lines = append(lines, defined(b.label, canvas.Accent|canvas.Bold, b.help, w)...)
		}
		lines = append(lines, nil)
	}
	lines = append(lines, titled("Keys", ""))
	for _, b := range m.runKeys() {
		lines = append(lines, defined(b.label, canvas.Accent|canvas.Bold, b.help, w)...)
	}
	return lines
}

func (m *model) wordHelp(w int) []canvas.Line {
	lines := []canvas.Line{titled("Words", "")}
	for _, entry := range glossary {
		lines = append(lines, defined(entry[0], canvas.Good, entry[1], w)...)
	}
	s := m.snap
	lines = append(lines, nil, titled("This run", ""))
	lines = append(lines, defined("method", canvas.Muted, s.Method+". "+sentence(s.Choice), w)...)
	lines = append(lines, defined("seed", canvas.Muted, fmt.Sprint(s.Seed), w)...)
	return append(lines, defined("journal", canvas.Muted, s.Journal, w)...)
}

// drawHelp draws the keys and the words, side by side if there is room.
func (m *model) drawHelp(c canvas.Canvas) {
	const keysWidth = 52
	w := c.W - 4
	left, right := m.keyHelp(w), []canvas.Line(nil)
	if w >= 2*keysWidth {
		left, right = m.keyHelp(keysWidth), m.wordHelp(min(w-keysWidth-2, 90))
	} else {
		left = append(append(left, nil), m.wordHelp(w)...)
	}
	position := m.scroll("help")
	from, _ := position.window(max(len(left), len(right)), c.H-2)
	inside := c.Box("Help"+choose(position.note() == "", "", " "+position.note()), canvas.Accent)
	inside.Lines(left[min(from, len(left)):])
	inside.Part(keysWidth+2, 0, w, inside.H).Lines(right[min(from, len(right)):])
}
