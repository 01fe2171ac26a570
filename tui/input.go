package tui

import (
	"cmp"
	"errors"
	"strings"
	"unicode/utf8"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/objectives/textfile"
	"github.com/vernier/vernier/tui/canvas"
)

// input is a line of typed text.
type input struct {
	text string
	// placeholder is the value while nothing is typed.
	placeholder string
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

// field is a named input, in a prompt or in the form for readings.
type field struct {
	name     string
	optional bool
	// note stands beside a field of a prompt.
	note string
	input
}

// prefilled is a field that holds a value until something is typed over it.
func prefilled(name, value, note string) field {
	return field{name: name, note: note, input: input{placeholder: value}}
}

func parseReading(text string) (float64, error) {
	if text == "" {
		return 0, errors.New("type the reading, or press f if the measurement failed")
	}
	return textfile.ParseNumber(text)
}

// fieldNames lists the names of a form's fields, and the width that they get of a row of w cells.
func fieldNames(fields []field, w int) (names []string, width int) {
	for _, f := range fields {
		names, width = append(names, f.name), min(max(width, canvas.Width(f.name)), w/3)
	}
	return names, width
}
