package lessons

import (
	"context"
	"fmt"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/canvas"
)

const pageWidth = 79

// handout is text that is being written for a page.
type handout struct{ strings.Builder }

func (h *handout) paragraph(lead, text string) {
	for _, line := range canvas.Wrap(text, pageWidth-len(lead), canvas.Plain) {
		h.WriteString(lead + line[0].Text + "\n")
		lead = strings.Repeat(" ", len(lead))
	}
}

func (h *handout) run(label string, steps []Step) {
	h.paragraph("  ", label)
	end := steps[len(steps)-1]
	for n, m := range end.Measurements {
		h.paragraph(fmt.Sprintf("  %2d. ", n+1), steps[n].Why+" "+readings(end.Problem, m))
	}
	h.paragraph("  ", end.Why)
}

// Transcribe writes one run as a Transcript does.
func Transcribe(label string, steps []Step, ascii bool) string {
	var page handout
	page.run(label, steps)
	return spell(page.String(), ascii)
}

// Transcript makes the lesson's runs and writes it all as text: each step, why, and what it read.
func (l Lesson) Transcript(ctx context.Context, ascii bool) (string, error) {
	var page handout
	paragraph := page.paragraph
	prose := func(passages []Passage) {
		for _, passage := range passages {
			page.WriteString("\n")
			if passage.Heading != "" {
				paragraph("", passage.Heading+":")
			}
			for _, text := range passage.Paragraphs {
				paragraph("", text)
			}
		}
	}
	paragraph("", l.Title)
	prose(l.Introduction(ascii))
	for i, chapter := range l.Chapters {
		runs, err := chapter.Record(ctx)
		if err != nil {
			return "", err
		}
		fmt.Fprintf(&page, "\nChapter %d: %s\n\n", i+1, chapter.Title)
		paragraph("", chapter.Text)
		for k, steps := range runs {
			page.WriteString("\n")
			page.run(chapter.Runs[k].Label, steps)
		}
		page.WriteString("\n")
		paragraph("", chapter.Moral)
	}
	prose(l.Closing(ascii))
	return spell(page.String(), ascii), nil
}

// readings says what a measurement gave. Where there are limits, it names each reading.
func readings(problem *engine.Problem, m record.Measurement) string {
	if m.Failure != "" {
		return "No reading."
	} else if len(problem.Constraints) == 0 {
		return "Reading: " + decimals(m.Objective, 3) + "."
	}
	text := "Readings: " + problem.Objective.Name + " " + decimals(m.Objective, 3)
	for _, limit := range problem.Constraints {
		text += ", " + limit.Name + " " + decimals(m.Readings[limit.Name], 3)
	}
	return text + "."
}
