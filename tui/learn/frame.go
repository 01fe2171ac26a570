package learn

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/figure"
	"github.com/vernier/vernier/tui/internal/widget"
)

func (s *screen) frame() canvas.Canvas { return s.display.Page(s.draw) }

func (s *screen) draw(page canvas.Canvas) {
	switch s.showing {
	case menuPage:
		s.drawMenu(page)
	case introductionPage:
		s.drawIntroduction(page)
	case playPage:
		s.box.draw(page)
	case questionPage, answerPage:
		s.drawQuestion(page)
	default:
		s.drawLesson(page)
	}
	s.drawSaved(page)
}

func (s *screen) drawMenu(page canvas.Canvas) {
	page = widget.Footer(page, []canvas.Line{widget.Hint("↑ ↓", "choose"), widget.Hint("enter", "open"), widget.Hint("q", "leave")}, 1)
	page.Line(0, 0, canvas.Line{(canvas.Accent | canvas.Bold).Of("Vernier "), canvas.Bold.Of("lessons")})
	page.Text(0, 1, "The real methods, a step at a time, with the reason for every point.", canvas.Muted)
	lesson := s.lessons[s.lesson]
	// The preview has a heading, the lesson's idea and its chapters.
	const previewRows = 11
	pitch := 1 + widget.Spare(page.H, 3+2*len(s.lessons)+previewRows)
	list, preview := page.Part(0, 3, page.W, page.H).Rows(pitch*len(s.lessons) + 2 - pitch)
	for i, entry := range s.lessons {
		style, cursor := canvas.Bold, "   "
		if i == s.lesson {
			style, cursor = canvas.Accent|canvas.Reverse|canvas.Bold, " › "
		}
		list.Line(0, pitch*i, canvas.Line{canvas.Accent.Of(strconv.Itoa(i+1) + cursor), style.Of(" " + entry.Title + " ")})
		if page.W >= 72 {
			list.Text(54, pitch*i, "learn "+entry.Name, canvas.Muted)
		}
	}
	preview = widget.Heading(preview, widget.Title("In this lesson", ""), nil)
	lines := append(canvas.Wrap(lesson.About, min(page.W, proseWidth), canvas.Plain), nil)
	for i, chapter := range lesson.Chapters {
		lines = append(lines, canvas.Line{canvas.Muted.Of(fmt.Sprintf("Chapter %d  ", i+1)), canvas.Plain.Of(chapter.Title)})
	}
	if len(lines) <= preview.H {
		preview.Lines(lines)
	} else {
		preview.Lines(lines[len(lines)-len(lesson.Chapters):])
	}
}

func (s *screen) drawLesson(page canvas.Canvas) {
	lesson, chapter, margin := s.lessons[s.lesson], s.current(), widget.Spare(page.H, 30)
	page, hints := page.Rows(page.H - 1)
	s.drawHints(hints)
	title := canvas.Line{
		(canvas.Accent | canvas.Reverse | canvas.Bold).Of(fmt.Sprintf(" %d/%d %s ", s.chapter+1, len(lesson.Chapters), chapter.Title)),
	}
	if title.Width()+canvas.Width(lesson.Title)+s.meter(page.W).Width()+4 <= page.W {
		title = append(title, canvas.Muted.Of(" "+lesson.Title))
	}
	page = widget.Heading(page, title, s.meter(page.W))

	// The conclusion takes the text's place at the end, and the pictures stay where they are.
	text, moral := canvas.Wrap(chapter.Text, page.W, canvas.Plain), canvas.Wrap(chapter.Moral, page.W, canvas.Good|canvas.Bold)
	rows := max(len(text), len(moral)) + margin
	if page.H < 18 && s.step > 0 && s.step < s.lastStep() {
		rows = 0 // a short screen has room for the text or for a picture
	}
	words, page := page.Part(0, margin, page.W, page.H).Rows(rows)
	if s.runs == nil {
		words.Lines(text)
		widget.Placeholder(page, "Running the engine")
		return
	}
	if s.step == s.lastStep() {
		text = moral
	}
	words.Lines(text)
	s.drawRuns(page.Part(0, 0, page.W, page.H-margin))
}

// meter shows how far the chapter has come.
func (s *screen) meter(w int) (line canvas.Line) {
	last := s.lastStep()
	if last == 0 {
		return nil
	}
	if w >= 100 {
		const cells = 20
		done := s.step * cells / last
		line = append(line, canvas.Accent.Of(strings.Repeat("━", done)), canvas.Muted.Of(strings.Repeat("─", cells-done)))
	}
	if s.step == last {
		return append(line, canvas.Bold.Of(" the end"))
	}
	return append(line, canvas.Bold.Of(fmt.Sprintf(" step %d of %d", s.step+1, last)))
}

func (s *screen) drawHints(row canvas.Canvas) {
	toggle := "play"
	if s.playing {
		toggle = "pause"
	}
	hints := []canvas.Line{widget.Hint("← →", "step"), widget.Hint("space", toggle), widget.Hint("n p", "chapter")}
	if s.runs != nil && s.step == s.lastStep() {
		next := "a question for the class"
		if s.chapter+1 < len(s.lessons[s.lesson].Chapters) {
			next = "next chapter"
		}
		hints = []canvas.Line{widget.Hint("enter", next), widget.Hint("←", "back")}
	}
	if s.playing {
		hints = append(hints, widget.Hint("+ -", "speed"))
	}
	if len(s.current().Pictures) > 1 {
		hints = append(hints, widget.Hint("v", "view"))
	}
	hints = append(hints, widget.Hint([]string{"x", "x X"}[len(s.current().Runs)-1], "sandbox"), widget.Hint("r", "restart"))
	if !s.current().ShowsProgress() {
		hints = append(hints, widget.Hint("t", "truth"))
	}
	drawKeys(row, append(hints, widget.Hint("e", "end"), widget.Hint(figure.Key, "image")))
}

// drawKeys draws as many hints as fit beside the ways out.
func drawKeys(row canvas.Canvas, hints []canvas.Line) {
	widget.DrawKeys(row, "", hints, canvas.Flow([]canvas.Line{widget.Hint("m", "menu"), widget.Hint("q", "leave")}, row.W, 2)[0])
}

// columnGap parts two runs.
const columnGap = 3

// drawRuns gives each run a column: its pictures, and under them its step's sentence.
func (s *screen) drawRuns(page canvas.Canvas) {
	w := (page.W+columnGap)/len(s.runs) - columnGap
	rows := 0
	for _, steps := range s.runs {
		for _, step := range steps {
			rows = max(rows, len(canvas.Wrap(step.Why, w-2, canvas.Plain)))
		}
	}
	for i, steps := range s.runs {
		step := steps[min(s.step, len(steps)-1)]
		pictures, words := page.Part(i*(w+columnGap), 0, w, page.H).Rows(max(page.H-rows, 0))
		panel{label: s.current().Runs[i].Label, chapter: s.current(), step: step, first: s.picture, truth: !s.hideTruth}.draw(pictures)
		for y, line := range canvas.Wrap(step.Why, w-2, canvas.Bold) {
			words.Line(2, y, line)
		}
		if step.Next == nil {
			words.Set(0, 0, '◆', canvas.Good)
		} else {
			words.Set(0, 0, '▼', canvas.Next)
		}
	}
}
