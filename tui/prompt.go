package tui

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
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
	letters []string
	fields  []field
	// checklist, unless nil, is what the prompt asks for, and input is its filter.
	checklist *checklist
	// table, unless nil, is shown below a question. The scroll keys move it.
	table    *widget.Table
	position widget.Scroll
	// paragraphs are a text that may be too long for the screen. The scroll keys move it.
	paragraphs []string
	// message is true if there is nothing to answer. A risky question is accepted by y, and not by enter.
	message, risky bool
	// stops is true for the question that q asks, which a second q accepts.
	stops bool
	// accept acts on the answer. An error is shown, and the prompt stays.
	accept  func() error
	problem string
}

func (p *prompt) hints() []canvas.Line {
	switch {
	case p.message:
		return []canvas.Line{widget.Hint("enter", "close")}
	case p.checklist != nil:
		return append(p.checklist.hints(), widget.Hint("enter", p.verb), widget.Hint("esc", "cancel"))
	case p.choices != nil || len(p.fields) > 1:
		return []canvas.Line{widget.Hint("↑ ↓", "move"), widget.Hint("enter", p.verb), widget.Hint("esc", "cancel")}
	case p.input != nil:
		return []canvas.Line{widget.Hint("enter", p.verb), widget.Hint("esc", "cancel")}
	}
	return []canvas.Line{widget.Hint("y", p.verb), widget.Hint("n", "cancel")}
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
	if p.table != nil && p.table.Len() > 0 {
		return p.drawWithTable(c, lines)
	}
	position := &p.position
	switch room := max(c.H-len(lines)-len(problem)-2, 1); {
	case p.checklist != nil:
		lines, position = append(lines, p.checklist.lines(c.W-4, room)...), &p.checklist.position
	case p.paragraphs != nil:
		var text []canvas.Line
		for _, paragraph := range p.paragraphs {
			text = append(text, canvas.Wrap(paragraph, c.W-4, canvas.Plain)...)
		}
		from, to := position.Window(len(text), room)
		lines = append(lines, text[from:to]...)
	case p.input != nil && p.fields == nil:
		lines = append(lines, append(canvas.Line{canvas.Accent.Of("› ")}, p.input.line(c.W-6, true)...))
	default:
		lines = append(lines, p.list(c.W-4, room)...)
	}
	lines = append(lines, problem...)
	above, box := c.Rows(c.H - len(lines) - 2)
	border := canvas.Accent
	if p.risky || p.message {
		border = canvas.Warn
	}
	box.Box(strings.TrimSpace(p.title+" "+position.Note()), border).Lines(lines)
	return above
}

func (p *prompt) drawWithTable(c canvas.Canvas, question []canvas.Line) canvas.Canvas {
	const frame, widest = 3, 72
	from, to := p.position.Window(p.table.Len(), c.H-len(question)-frame)
	above, box := c.Rows(c.H - len(question) - frame - (to - from))
	text, table := box.Box(strings.TrimSpace(p.title+"  "+p.position.Note()), canvas.Accent).Rows(len(question))
	text.Lines(question)
	p.table.DrawRows(table.Part(0, 0, widest, table.H), from, to)
	return above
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
	if i < 9 {
		return strconv.Itoa(i + 1)
	}
	return ""
}

// list draws at most room rows, around the chosen one.
func (p *prompt) list(w, room int) (lines []canvas.Line) {
	names, nameW := fieldNames(p.fields, w)
	for from, to := p.position.Around(p.chosen, p.rows(), room); from < to; from++ {
		here := from == p.chosen
		if p.fields == nil {
			row := fmt.Sprintf("%s%1s %s", widget.Cursor(here), p.shortcut(from), p.choices[from])
			style := canvas.Plain
			if here {
				style = canvas.Accent | canvas.Bold
			}
			lines = append(lines, canvas.Line{style.Of(row)})
			continue
		}
		f := p.fields[from]
		line := append(canvas.Line{canvas.Accent.Of(widget.Cursor(here)), canvas.Plain.Of(format.Fit(f.name, nameW, names) + "  ")}, f.line(w-nameW-4, here)...)
		lines = append(lines, append(line, canvas.Muted.Of(strings.Repeat(" ", max(nameW+20-line.Width(), 2))+f.note)))
	}
	return lines
}
