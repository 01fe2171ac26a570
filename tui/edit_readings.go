package tui

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/plot"
)

// readingEditor has the prompts that change a measurement. It is a views.ReadingEditor.
type readingEditor struct{ *editor }

func (e readingEditor) Exclude(from, through int) {
	fields := []field{prefilled("why", "", "optional"), prefilled("from", strconv.Itoa(from), ""), prefilled("through", strconv.Itoa(through), "")}
	e.dialog.fill("Exclude measurements", "The model will forget them. The journal keeps them, and u or U brings them back.", "exclude", fields, func(p *prompt) error {
		var ends [2]int
		for i := range ends {
			number, err := strconv.Atoi(p.fields[i+1].value())
			if last := e.run.snap.Count(); err != nil || number < 1 || number > last {
				p.chosen = i + 1
				return fmt.Errorf("type the number of a measurement, from 1 to %d", last)
			}
			ends[i] = number
		}
		if why := p.fields[0].value(); ends[0] == ends[1] {
			e.send(sessions.Exclude{Index: ends[0], Why: why})
		} else {
			e.send(sessions.ExcludeRange{From: min(ends[0], ends[1]), Through: max(ends[0], ends[1]), Why: why})
		}
		return nil
	})
}

func (e readingEditor) Include(from, through int) {
	e.send(sessions.ExcludeRange{From: from, Through: through, Undo: true})
}

func (e readingEditor) Correct(r *record.Measurement) {
	var fields []field
	names, _ := e.run.snap.Typed()
	for _, name := range names {
		value, read := r.Readings[name]
		present := ""
		if read {
			present = plot.Number(value, 6)
		}
		fields = append(fields, prefilled(name, present, ""))
	}
	e.dialog.fill(fmt.Sprint("Correct measurement ", r.Index), "Type over what is wrong. The journal keeps the original.", "correct", fields, func(p *prompt) (err error) {
		typed := map[string]float64{}
		for i, f := range p.fields {
			if strings.TrimSpace(f.text) != "" {
				typed[f.name], err = p.number(i)
				if err != nil {
					return err
				}
			}
		}
		if len(typed) == 0 {
			return errors.New("type a new value for a reading, or press esc")
		}
		e.send(sessions.Correct{Index: r.Index, Readings: typed})
		return nil
	})
}

func (e readingEditor) Undo(r *record.Measurement) { e.send(sessions.Undo{Index: r.Index}) }

func (e readingEditor) MeasureAgain(r *record.Measurement) {
	e.send(sessions.MeasureAgain{Index: r.Index})
}

// AddNote asks for a note on a measurement, or on the run if r is nil.
func (e readingEditor) AddNote(r *record.Measurement) {
	index, title := 0, "Note"
	if r != nil {
		index, title = r.Index, fmt.Sprint("Note on measurement ", r.Index)
	}
	p := &prompt{title: title, text: "It goes in the journal, the log and the exports.", verb: "add", input: &input{}}
	p.accept = func() error {
		e.send(sessions.AddNote{Index: index, Text: p.input.value()})
		return nil
	}
	e.dialog.prompt = p
}
