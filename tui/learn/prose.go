package learn

import (
	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/learn/lessons"
)

// proseWidth keeps the lines of a page of text short enough to read on a wide screen.
const proseWidth = 100

// drawIntroduction draws a lesson's title page.
func (s *screen) drawIntroduction(page canvas.Canvas) {
	verb := "begin"
	if s.chapter > 0 || s.step > 0 {
		verb = "go on"
	}
	s.drawProse(page, s.lessons[s.lesson].Introduction(s.display.Theme.ASCII),
		widget.Hint("enter", verb), widget.Hint("i", "comes back to this page"))
}

// drawQuestion draws a lesson's last page. The answer waits for a key.
func (s *screen) drawQuestion(page canvas.Canvas) {
	passages, onward := s.lessons[s.lesson].Closing(s.display.Theme.ASCII), "more lessons"
	if s.showing == questionPage {
		passages, onward = passages[:1], "show the answer"
	}
	s.drawProse(page, passages, widget.Hint("enter", onward), widget.Hint("←", "back"))
}

// drawProse draws passages under the lesson's title, as many lines as fit.
func (s *screen) drawProse(page canvas.Canvas, passages []lessons.Passage, hints ...canvas.Line) {
	w := min(page.W, proseWidth)
	var lines []canvas.Line
	for _, passage := range passages {
		lines = append(lines, nil)
		if passage.Heading != "" {
			lines = append(lines, canvas.Line{(canvas.Accent | canvas.Bold).Of(passage.Heading)})
		}
		for _, paragraph := range passage.Paragraphs {
			lines = append(lines, canvas.Wrap(paragraph, w, canvas.Plain)...)
		}
	}
	page, keys := page.Rows(page.H - 1)
	from, to := s.proseScroll.Window(len(lines), page.H-1)
	title := canvas.Line{(canvas.Accent | canvas.Reverse | canvas.Bold).Of(" " + s.lessons[s.lesson].Title + " ")}
	widget.Heading(page, title, widget.Muted(s.proseScroll.Note())).Lines(lines[from:to])
	drawKeys(keys, hints)
}

// pressInIntroduction takes the keys that go forwards in a lesson as the wish to see it.
func (s *screen) pressInIntroduction(key string) tea.Cmd {
	switch key {
	case "enter", "space", "right", "l", "pgdown", "n", "tab", "i":
		s.showing = chapterPage
	case "esc", "m":
		s.showing = menuPage
	default:
		s.proseScroll.Move(key)
	}
	return nil
}

// pressInQuestion goes from the last chapter by the question and its answer to the menu, or back.
func (s *screen) pressInQuestion(key string) {
	switch key {
	case "enter", "space", "right", "l", "pgdown", "n", "tab":
		if s.showing == questionPage {
			s.showing = answerPage
		} else {
			s.showing, s.lesson = menuPage, (s.lesson+1)%len(s.lessons)
		}
	case "left", "h", "backspace", "pgup", "p", "shift+tab":
		if s.showing == answerPage {
			s.showing = questionPage
		} else {
			s.showing = chapterPage
		}
	case "esc", "m":
		s.showing = menuPage
	default:
		s.proseScroll.Move(key)
	}
}
