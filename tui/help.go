package tui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/views"
)

// helpScreen explains the view in front, the keys and the screen's words.
type helpScreen struct {
	open     bool
	position widget.Scroll
}

func (h *helpScreen) binding() widget.Binding {
	return widget.Binding{Keys: "? f1", Label: "?", Help: "this help", Do: widget.Do(func() { h.open = true })}
}

// press scrolls the help. Any other key closes it.
func (h *helpScreen) press(name string) {
	if widget.IsScrollKey(name) {
		h.position.Move(name)
	} else {
		h.open = false
	}
}

func (*helpScreen) hints() []canvas.Line {
	return []canvas.Line{widget.Hint("↑ ↓", "scroll"), widget.Hint("esc", "back")}
}

var glossary = [][2]string{
	{"line", "Vernier searches along one straight line at a time, from the best point so far (its origin). The title says how its direction was chosen."},
	{"move", "How far a point lies along a line of several knobs: 0 is its origin, and 100% is as far as a knob's whole range."},
	{"probe", "A short step that measures the slope, which a later line follows."},
	{"delivered", "The mean of the latest readings, in a run that follows a drifting optimum."},
	{"band", "Where the model believes the true value lies. It narrows near measurements."},
	{"safe", "The part of the line where the whole band is within every limit. It is a prediction, not a guarantee."},
	{"margin", "The room left before a limit, as the model expects it. The cautious margin is at the band's edge."},
	{"best", "The point that the model believes best, which with noise is not the luckiest reading."},
	{"suspect", "A reading that the model leaves out. The run is CHECKING while it repeats one, and HOLDING while it waits for the readings to come back."},
	{"void", "A measurement taken while the machine was not ready. It costs no budget."},
	{"regret", "How far the best point is from the true optimum. Only built-in problems know it."},
	{"bound", "The model's bound on the regret: the most that this line could still gain."},
}

func defined(term string, style canvas.Style, meaning string, w int) []canvas.Line {
	const indent = 10
	lines := canvas.Wrap(meaning, w-indent, canvas.Plain)
	for i := range lines {
		lines[i] = append(canvas.Line{style.Of(format.PadRight(term, indent-1) + " ")}, lines[i]...)
		term = ""
	}
	return lines
}

func keyHelp(s *sessions.Snapshot, v views.View, keys keyTable, w int) (lines []canvas.Line) {
	if v.Help() != "" {
		lines = append(append(lines, widget.Title(v.Name(), "view")), canvas.Wrap(v.Help(), w, canvas.Plain)...)
		for _, b := range v.Keys(s) {
			lines = append(lines, defined(b.Label, canvas.Accent|canvas.Bold, b.Help, w)...)
		}
		lines = append(lines, nil)
	}
	lines = append(lines, widget.Title("Keys", ""))
	for _, b := range slices.Concat(keys.first, keys.rest) {
		lines = append(lines, defined(b.Label, canvas.Accent|canvas.Bold, b.Help, w)...)
	}
	return lines
}

func wordHelp(s *sessions.Snapshot, w int) []canvas.Line {
	lines := []canvas.Line{widget.Title("Words", "")}
	for _, entry := range glossary {
		lines = append(lines, defined(entry[0], canvas.Good, entry[1], w)...)
	}
	lines = append(lines, nil, widget.Title("This run", ""))
	lines = append(lines, defined("method", canvas.Muted, s.Method+". "+format.Sentence(s.Choice), w)...)
	lines = append(lines, defined("seed", canvas.Muted, fmt.Sprint(s.Seed), w)...)
	return append(lines, defined("journal", canvas.Muted, s.Journal, w)...)
}

// draw draws the keys and the words, side by side if there is room.
func (h *helpScreen) draw(s *sessions.Snapshot, c canvas.Canvas, front views.View, keys keyTable) {
	const keysWidth = 52
	w := c.W - 4
	left, right := keyHelp(s, front, keys, w), []canvas.Line(nil)
	if w >= 2*keysWidth {
		left, right = keyHelp(s, front, keys, keysWidth), wordHelp(s, min(w-keysWidth-2, 90))
	} else {
		left = append(append(left, nil), wordHelp(s, w)...)
	}
	position := &h.position
	from, _ := position.Window(max(len(left), len(right)), c.H-2)
	inside := c.Box(strings.TrimSpace("Help "+position.Note()), canvas.Accent)
	inside.Lines(left[min(from, len(left)):])
	inside.Part(keysWidth+2, 0, w, inside.H).Lines(right[min(from, len(right)):])
}
