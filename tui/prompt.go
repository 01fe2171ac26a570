package tui

import (
	"cmp"
	"strings"
	"unicode/utf8"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/tui/canvas"
)

// prompt is a question that takes the keys until it is answered or cancelled. It asks for one of
// choices, for input, or with neither for a yes.
type prompt struct {
	title, text string
	// verb says what accepting does.
	verb    string
	choices []string
	chosen  int
	input   *input
	// letters stand in for the choices' numbers. With fields, input is the chosen one's.
	letters  []string
	fields   []field
	position scroll
	// tells is true for a message, which needs no answer; wary, for a question that only y accepts.
	tells, wary bool
	// stops is true for the question that q asks, which a second q accepts.
	stops bool
	// accept acts on the answer. An error is shown, and the prompt stays.
	accept  func() error
	problem string
}

func (m *model) confirm(title, question, verb string, yes func()) {
	m.prompt = &prompt{title: title, text: question, verb: verb, accept: func() error { yes(); return nil }}
}

func (m *model) pressInPrompt(key tea.KeyPressMsg) {
	p, name := m.prompt, key.String()
	yesOrNo := p.input == nil && p.choices == nil
	for i := range p.choices {
		if strings.EqualFold(name, p.shortcut(i)) {
			p.chosen, name = i, "enter"
		}
	}
	p.problem = ""
	switch {
	case name == "esc" || yesOrNo && name == "n":
		m.prompt = nil
	case name == "enter" && !p.wary || yesOrNo && name == "y" || p.stops && name == "q":
		if err := p.accept(); err != nil {
			p.problem = sentence(err.Error())
		} else if m.prompt == p {
			m.prompt = nil
		}
	case p.rows() > 0 && (name == "up" || name == "shift+tab"):
		p.chosen = (p.chosen + p.rows() - 1) % p.rows()
	case p.rows() > 0 && (name == "down" || name == "tab" || name == "o" && p.input == nil):
		p.chosen = (p.chosen + 1) % p.rows()
	case p.input != nil:
		p.input.press(key)
	case name == "q":
		m.askStop()
	}
	if p.fields != nil {
		p.input = &p.fields[p.chosen].input
	}
}

func (p *prompt) hints() []canvas.Line {
	switch {
	case p.tells:
		return []canvas.Line{hint("enter", "close")}
	case p.choices != nil || len(p.fields) > 1:
		return []canvas.Line{hint("↑ ↓", "move"), hint("enter", p.verb), hint("esc", "cancel")}
	case p.input != nil:
		return []canvas.Line{hint("enter", p.verb), hint("esc", "cancel")}
	}
	return []canvas.Line{hint("y", p.verb), hint("n", "cancel")}
}

// draw puts the prompt at the foot of c, and returns the room above it.
func (p *prompt) draw(c canvas.Canvas) canvas.Canvas {
	var lines, problem []canvas.Line
	if p.text != "" {
		lines = canvas.Wrap(p.text, c.W-4, canvas.Plain)
	}
	if p.problem != "" {
		problem = canvas.Wrap(p.problem, c.W-4, canvas.Bad|canvas.Bold)
	}
	lines = append(lines, p.list(c.W-4, max(c.H-len(lines)-len(problem)-2, 1))...)
	if p.input != nil && p.fields == nil {
		lines = append(lines, append(canvas.Line{canvas.Accent.Of("› ")}, p.input.line(c.W-6, true)...))
	}
	lines = append(lines, problem...)
	above, box := c.Rows(c.H - len(lines) - 2)
	box.Box(strings.TrimSpace(p.title+" "+p.position.note()), choose(p.wary || p.tells, canvas.Warn, canvas.Accent)).Lines(lines)
	return above
}

// input is a line of typed text.
type input struct {
	text string
	// placeholder is the value while nothing is typed.
	placeholder string
}

// input returns the field that typing goes to, or nil.
func (m *model) input() *input {
	switch {
	case m.help:
	case m.prompt != nil:
		return m.prompt.input
	case m.entry != nil && m.entry.focused:
		return &m.entry.fields[m.entry.at].input
	}
	return nil
}

func (in *input) value() string { return cmp.Or(strings.TrimSpace(in.text), in.placeholder) }

func (in *input) add(text string) { in.text += canvas.Clean(text) }

func (in *input) press(key tea.KeyPressMsg) {
	switch key.String() {
	case "backspace", "ctrl+h":
		_, size := utf8.DecodeLastRuneInString(in.text)
		in.text = in.text[:len(in.text)-size]
	case "ctrl+u", "ctrl+w":
		in.text = ""
	default:
		in.add(key.Text)
	}
}

func (in *input) line(w int, focused bool) canvas.Line {
	line := canvas.Line{canvas.Bold.Of(canvas.Shorten(in.text, w-1))}
	if in.text == "" {
		line[0] = canvas.Muted.Of(in.placeholder)
	}
	if focused {
		line = append(line, canvas.Accent.Of("█"))
	}
	return line
}
