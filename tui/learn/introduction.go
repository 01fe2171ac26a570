package learn

import (
	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/widget"
)

// proseWidth keeps the lines of an introduction short enough to read on a wide screen.
const proseWidth = 100

// drawIntroduction draws a lesson's title page.
func (s *screen) drawIntroduction(page canvas.Canvas) {
	lesson, w := s.lessons[s.lesson], min(page.W, proseWidth)
	var lines []canvas.Line
	for _, passage := range lesson.Introduction(s.display.Theme.ASCII) {
		lines = append(lines, nil)
		if passage.Heading != "" {
			lines = append(lines, canvas.Line{(canvas.Accent | canvas.Bold).Of(passage.Heading)})
		}
		for _, paragraph := range passage.Paragraphs {
			lines = append(lines, canvas.Wrap(paragraph, w, canvas.Plain)...)
		}
	}
	page, hints := page.Rows(page.H - 1)
	from, to := s.introScroll.Window(len(lines), page.H-1)
	title := canvas.Line{(canvas.Accent | canvas.Reverse | canvas.Bold).Of(" " + lesson.Title + " ")}
	widget.Heading(page, title, widget.Muted(s.introScroll.Note())).Lines(lines[from:to])
	begun := s.chapter > 0 || s.step > 0
	drawKeys(hints, []canvas.Line{widget.Hint("enter", choose(begun, "go on", "begin")), widget.Hint("i", "comes back to this page")})
}

// pressInIntroduction takes the keys that go forwards in a lesson as the wish to see it.
func (s *screen) pressInIntroduction(key string) tea.Cmd {
	switch key {
	case "enter", "space", "right", "l", "pgdown", "n", "tab", "i":
		s.showing = chapterPage
	case "esc", "m":
		s.showing = menuPage
	default:
		s.introScroll.Move(key)
	}
	return nil
}
