package tui

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/vernier/vernier/tui/canvas"
)

// The prompts here hold a list: of choices, or of fields to fill in.

// pick asks for one of some rows.
func (m *model) pick(title, text string, rows []string, then func(int)) {
	if len(rows) == 0 {
		m.notice = "There is nothing to choose from yet."
		return
	}
	p := &prompt{title: title, text: text, verb: "choose", choices: rows}
	p.accept = func() error { then(p.chosen); return nil }
	m.prompt = p
}

// fill asks for several values at once.
func (m *model) fill(title, text, verb string, fields []field, accept func(*prompt) error) {
	p := &prompt{title: title, text: text, verb: verb, fields: fields, input: &fields[0].input}
	p.accept = func() error { return accept(p) }
	m.prompt = p
}

// prefilled is a field that holds a value until something is typed over it.
func prefilled(name, value, note string) field {
	return field{name: name, note: note, input: input{placeholder: value}}
}

// number reads field i, and moves to it if it is wrong.
func (p *prompt) number(i int) (float64, error) {
	x, err := parseReading(cmp.Or(p.fields[i].value(), "-"))
	if err != nil {
		p.chosen = i
	}
	return x, err
}

func (p *prompt) rows() int { return len(p.choices) + len(p.fields) }

// shortcut is the key that picks row i at once, if it has one.
func (p *prompt) shortcut(i int) string {
	if p.letters != nil {
		return p.letters[i]
	}
	return choose(i < 9, strconv.Itoa(i+1), "")
}

// list draws at most room rows, around the chosen one.
func (p *prompt) list(w, room int) (lines []canvas.Line) {
	nameW := 0
	for _, f := range p.fields {
		nameW = min(max(nameW, canvas.Width(f.name)), w/3)
	}
	for from, to := p.position.around(p.chosen, p.rows(), room); from < to; from++ {
		here := from == p.chosen
		if p.fields == nil {
			row := fmt.Sprintf("%s %1s %s", choose(here, "›", " "), p.shortcut(from), p.choices[from])
			lines = append(lines, canvas.Line{choose(here, canvas.Accent|canvas.Bold, canvas.Plain).Of(row)})
			continue
		}
		f := p.fields[from]
		line := append(canvas.Line{canvas.Accent.Of(choose(here, "› ", "  ")), canvas.Plain.Of(fit(f.name, nameW) + "  ")}, f.line(w-nameW-4, here)...)
		lines = append(lines, append(line, canvas.Muted.Of(strings.Repeat(" ", max(nameW+20-line.Width(), 2))+f.note)))
	}
	return lines
}
