package tui

import (
	"fmt"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
)

// checklist is a list of names to tick, which typing narrows down. It is the body of a prompt.
type checklist struct {
	// notes, unless nil, stand beside the names.
	names, notes []string
	ticked       []bool
	filter       input
	// at is the cursor's place among the names that match.
	at       int
	position widget.Scroll
}

// tick asks for some of the names, and gives them to accept.
func (d *dialog) tick(title, text, verb string, names, notes, ticked []string, accept func([]string) error) {
	list := &checklist{names: names, notes: notes, filter: input{placeholder: "type to filter; * stands for any text"}}
	for _, name := range names {
		list.ticked = append(list.ticked, slices.Contains(ticked, name))
	}
	d.prompt = &prompt{title: title, text: text, verb: verb, checklist: list, input: &list.filter}
	d.prompt.accept = func() error { return accept(list.chosen()) }
}

func (l *checklist) chosen() (names []string) {
	for i, name := range l.names {
		if l.ticked[i] {
			names = append(names, name)
		}
	}
	return names
}

// matching lists the names that hold the parts of the filter in their order, in any case.
func (l *checklist) matching() (indices []int) {
	parts := strings.Split(strings.ToLower(strings.TrimSpace(l.filter.text)), "*")
	for i, name := range l.names {
		rest, found := strings.ToLower(name), true
		for k := 0; k < len(parts) && found; k++ {
			_, rest, found = strings.Cut(rest, parts[k])
		}
		if found {
			indices = append(indices, i)
		}
	}
	return indices
}

func (l *checklist) press(key tea.KeyPressMsg) {
	shown := l.matching()
	l.at = min(l.at, len(shown)-1)
	switch name := key.String(); {
	case name == "space" && len(shown) > 0:
		l.ticked[shown[l.at]] = !l.ticked[shown[l.at]]
	case name == "tab":
		all := !slices.ContainsFunc(shown, func(i int) bool { return !l.ticked[i] })
		for _, i := range shown {
			l.ticked[i] = !all
		}
	case widget.IsScrollKey(name) && key.Text == "":
		l.at = min(l.at+l.position.Stride(name), len(shown)-1)
	case name != "space":
		l.filter.press(key)
		l.at = 0
	}
	l.at = max(l.at, 0)
}

func (l *checklist) hints() []canvas.Line {
	return []canvas.Line{widget.Hint("space", "tick"), widget.Hint("tab", "all or none shown")}
}

// lines draws the filter and a count, then the names around the cursor. It keeps its height as the filter changes.
func (l *checklist) lines(w, room int) []canvas.Line {
	shown, nameW := l.matching(), 0
	for _, name := range l.names {
		nameW = min(max(nameW, canvas.Width(name)), w*2/3)
	}
	count := fmt.Sprintf("%d of %d ticked", len(l.chosen()), len(l.names))
	top := append(canvas.Line{canvas.Accent.Of("› ")}, l.filter.line(w-len(count)-4, true)...)
	lines := []canvas.Line{append(top, canvas.Bold.Of(strings.Repeat(" ", max(w-top.Width()-len(count), 1))+count))}
	room = min(max(room-1, 1), len(l.names))
	at := min(l.at, len(shown)-1)
	for from, to := l.position.Around(max(at, 0), len(shown), room); from < to; from++ {
		i, box, style := shown[from], "[ ] ", canvas.Plain
		if l.ticked[i] {
			box = "[x] "
		}
		if from == at {
			style = canvas.Accent | canvas.Bold
		}
		line := canvas.Line{style.Of(widget.Cursor(from == at) + box + format.Fit(l.names[i], nameW, l.names))}
		if l.notes != nil {
			line = append(line, canvas.Muted.Of("  "+l.notes[i]))
		}
		lines = append(lines, line)
	}
	if len(shown) == 0 {
		lines = append(lines, widget.Muted("  No name matches."))
	}
	return append(lines, make([]canvas.Line, max(room+1-len(lines), 0))...)
}
