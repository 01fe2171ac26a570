package learn

import (
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/learn/sandbox"
)

// prompt asks for one of its rows, or for the text of all of them. It is open if it has any. Like the screen, it is a
// value whose copies share nothing that changes.
type prompt struct {
	title string
	rows  []row
	typed bool
	// chosen is the row in hand, and caret the place in its text.
	chosen, caret int
	// accept acts on the answer. After an error the prompt stays, and shows it.
	accept  func(*sandboxPage, prompt) error
	problem string
}

// row is a choice with its summary, or a field with its text.
type row struct{ name, text string }

func (p *prompt) open() bool { return p.rows != nil }

func (p *prompt) choose(i int) {
	p.chosen = (i + len(p.rows)) % len(p.rows)
	p.caret = len([]rune(p.rows[p.chosen].text))
}

// edit takes any key but those that close the prompt.
func (p *prompt) edit(key tea.KeyPressMsg) {
	n := len([]rune(p.rows[p.chosen].text))
	switch name := key.String(); {
	case name == "up" || name == "shift+tab":
		p.choose(p.chosen - 1)
	case name == "down" || name == "tab":
		p.choose(p.chosen + 1)
	case !p.typed:
		// A letter goes to the next row that begins with it.
		for i := range p.rows {
			if next := (p.chosen + 1 + i) % len(p.rows); strings.HasPrefix(p.rows[next].name, name) {
				p.choose(next)
				break
			}
		}
	case name == "left":
		p.caret = max(p.caret-1, 0)
	case name == "right":
		p.caret = min(p.caret+1, n)
	case name == "home" || name == "ctrl+a":
		p.caret = 0
	case name == "end" || name == "ctrl+e":
		p.caret = n
	case name == "backspace" || name == "ctrl+h":
		p.replace(max(p.caret-1, 0), p.caret, "")
	case name == "delete":
		p.replace(p.caret, min(p.caret+1, n), "")
	case name == "ctrl+u":
		p.replace(0, n, "")
	default:
		p.replace(p.caret, p.caret, key.Text)
	}
}

// replace puts text in place of a part of the field in hand. A field keeps one character more than a formula may
// have, so that a long one is refused and not cut short.
func (p *prompt) replace(from, to int, text string) {
	if !p.typed {
		return
	}
	old, added := []rune(p.rows[p.chosen].text), []rune(canvas.Clean(text))
	added = added[:min(len(added), max(sandbox.LongestFormula+1-len(old)+to-from, 0))]
	p.rows = slices.Clone(p.rows)
	p.rows[p.chosen].text, p.caret = string(slices.Replace(old, from, to, added...)), from+len(added)
}

func (p *prompt) hints() []canvas.Line {
	if p.typed {
		return []canvas.Line{widget.Hint("enter", "use it"), widget.Hint("↑ ↓", "field"), widget.Hint("ctrl+u", "clear"), widget.Hint("esc", "cancel")}
	}
	return []canvas.Line{widget.Hint("↑ ↓", "move"), widget.Hint("enter", "choose"), widget.Hint("esc", "cancel")}
}

// draw puts the prompt at the foot of c, and returns the room above it.
func (p *prompt) draw(c canvas.Canvas) canvas.Canvas {
	var lines, problem []canvas.Line
	if p.problem != "" {
		problem = canvas.Wrap(format.Sentence(p.problem), c.W-4, canvas.Bad|canvas.Bold)
	}
	nameW := 0
	for _, row := range p.rows {
		nameW = max(nameW, canvas.Width(row.name)+2)
	}
	var position widget.Scroll
	for i, to := position.Around(p.chosen, len(p.rows), max(c.H-2-len(problem), 2)); i < to; i++ {
		style, text := canvas.Plain, widget.Muted(p.rows[i].text)
		if i == p.chosen {
			style = canvas.Accent | canvas.Bold
		}
		if p.typed {
			text = p.field(i, c.W-6-nameW)
		}
		lines = append(lines, append(canvas.Line{style.Of(widget.Cursor(i == p.chosen) + format.PadRight(p.rows[i].name, nameW))}, text...))
	}
	above, box := c.Rows(max(c.H-len(lines)-len(problem)-2, 0))
	box.Box(strings.TrimSpace(p.title+" "+position.Note()), canvas.Accent).Lines(append(lines, problem...))
	return above
}

// field draws row i's text in w cells, with the caret in sight.
func (p *prompt) field(i, w int) canvas.Line {
	if i != p.chosen {
		return canvas.Line{canvas.Plain.Of(p.rows[i].text)}
	}
	text := []rune(p.rows[i].text + " ")
	from := min(max(p.caret+2-w, 0), p.caret)
	return canvas.Line{canvas.Bold.Of(string(text[from:p.caret])), canvas.Reverse.Of(string(text[p.caret])), canvas.Bold.Of(string(text[p.caret+1:]))}
}
