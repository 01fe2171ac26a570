package tui

import (
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
)

// dialog is how the parts of a screen speak to its user: with a prompt, or with a notice.
type dialog struct {
	// prompt is the open question, or nil.
	prompt *prompt
	// notice stands in the last row until the next key.
	notice string
}

// confirm asks for a yes or a no.
func (d *dialog) confirm(title, question, verb string, yes func()) {
	d.prompt = &prompt{title: title, text: question, verb: verb, accept: func() error { yes(); return nil }}
}

// pick asks for one of some rows.
func (d *dialog) pick(title, text string, rows []string, then func(int)) {
	if len(rows) == 0 {
		d.notice = "There is nothing to choose from yet."
		return
	}
	p := &prompt{title: title, text: text, verb: "choose", choices: rows}
	p.accept = func() error { then(p.chosen); return nil }
	d.prompt = p
}

// fill asks for several values at once.
func (d *dialog) fill(title, text, verb string, fields []field, accept func(*prompt) error) {
	p := &prompt{title: title, text: text, verb: verb, fields: fields, input: &fields[0].input}
	p.accept = func() error { return accept(p) }
	d.prompt = p
}

// press gives a key to the open prompt. It reports a q that the prompt has no use for.
func (d *dialog) press(key tea.KeyPressMsg) (quit bool) {
	p, name := d.prompt, key.String()
	yesOrNo := p.input == nil && p.choices == nil
	for i := range p.choices {
		if strings.EqualFold(name, p.shortcut(i)) {
			p.chosen, name = i, "enter"
		}
	}
	p.problem = ""
	switch {
	case name == "esc" || yesOrNo && name == "n":
		d.prompt = nil
	case name == "enter" && !p.risky || yesOrNo && name == "y" || p.stops && name == "q":
		if err := p.accept(); err != nil {
			p.problem = format.Sentence(err.Error())
		} else if d.prompt == p {
			d.prompt = nil
		}
	case p.checklist != nil:
		p.checklist.press(key)
	case p.rows() > 0 && (name == "up" || name == "shift+tab"):
		p.chosen = (p.chosen + p.rows() - 1) % p.rows()
	case p.rows() > 0 && (name == "down" || name == "tab" || name == "o" && p.input == nil):
		p.chosen = (p.chosen + 1) % p.rows()
	case (p.table != nil || p.paragraphs != nil) && widget.IsScrollKey(name):
		p.position.Move(name)
	case p.input != nil:
		p.input.press(key)
	case name == "q":
		quit = true
	}
	if p.fields != nil {
		p.input = &p.fields[p.chosen].input
	}
	return quit
}
