package tui

import (
	"errors"
	"fmt"
	"strings"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/plot"
)

// readingEditor has the prompts that change a measurement. It is a views.ReadingEditor.
type readingEditor struct{ *editor }

func (e readingEditor) CanEdit() bool { return e.run.snap.Replay == nil && e.run.inControl() }

func (e readingEditor) Exclude(r *record.Measurement) {
	e.dialog.fill(fmt.Sprint("Exclude measurement ", r.Index), "The model will forget it. The journal keeps it, and u brings it back.", "exclude",
		[]field{prefilled("why", "", "optional")}, func(p *prompt) error {
			e.send(sessions.Exclude{Index: r.Index, Why: p.fields[0].value()})
			return nil
		})
}

func (e readingEditor) Correct(r *record.Measurement) {
	var fields []field
	names, _ := e.run.snap.Typed()
	for _, name := range names {
		value, read := r.Readings[name]
		fields = append(fields, prefilled(name, choose(read, plot.Number(value, 6), ""), ""))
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
