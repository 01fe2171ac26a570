package tui

import (
	"fmt"
	"strconv"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/lessons"
)

func (c *classroom) frame() canvas.Canvas {
	return c.screen.page(choose(c.inMenu, c.drawMenu, c.drawLesson))
}

func (c *classroom) drawMenu(page canvas.Canvas) {
	page = footer(page, []canvas.Line{hint("↑ ↓", "choose"), hint("enter", "open"), hint("q", "leave")}, 1)
	page.Line(0, 0, canvas.Line{(canvas.Accent | canvas.Bold).Of("Vernier "), canvas.Bold.Of("lessons")})
	page.Text(0, 1, "The real methods, a step at a time, with the reason for every point.", canvas.Muted)
	pitch := choose(page.H >= 3+2*len(c.lessons)+6, 2, 1)
	list, preview := page.Part(0, 3, page.W, page.H).Rows(pitch*len(c.lessons) + 2 - pitch)
	for i, lesson := range c.lessons {
		style := choose(i == c.lesson, canvas.Accent|canvas.Reverse|canvas.Bold, canvas.Bold)
		list.Line(0, pitch*i, canvas.Line{canvas.Accent.Of(strconv.Itoa(i+1) + choose(i == c.lesson, " › ", "   ")), style.Of(" " + lesson.Title + " ")})
		if page.W >= 72 {
			list.Text(54, pitch*i, "learn "+lesson.Name, canvas.Muted)
		}
	}
	preview = heading(preview, titled("Chapters", ""), nil)
	for i, chapter := range c.lessons[c.lesson].Chapters {
		preview.Text(5, i, chapter.Title, canvas.Plain)
	}
}

func (c *classroom) drawLesson(page canvas.Canvas) {
	lesson, chapter, airy := c.lessons[c.lesson], c.current(), choose(page.H >= 30, 1, 0)
	page, hints := page.Rows(page.H - 1)
	c.drawHints(hints)
	title := canvas.Line{
		(canvas.Accent | canvas.Reverse | canvas.Bold).Of(fmt.Sprintf(" %d/%d %s ", c.chapter+1, len(lesson.Chapters), chapter.Title)),
	}
	if title.Width()+canvas.Width(lesson.Title)+c.meter(page.W).Width()+4 <= page.W {
		title = append(title, canvas.Muted.Of(" "+lesson.Title))
	}
	page = heading(page, title, c.meter(page.W))

	// The moral takes the text's place at the end, and the pictures stay where they are.
	text, moral := canvas.Wrap(chapter.Text, page.W, canvas.Plain), canvas.Wrap(chapter.Moral, page.W, canvas.Good|canvas.Bold)
	rows := max(len(text), len(moral)) + airy
	if page.H < 18 && c.step > 0 && c.step < c.lastStep() {
		rows = 0 // a short screen has room for the text or for a picture
	}
	words, page := page.Part(0, airy, page.W, page.H).Rows(rows)
	if c.tracks == nil {
		words.Lines(text)
		placeholder(page, "Running the engine")
		return
	}
	words.Lines(choose(c.step == c.lastStep(), moral, text))
	c.drawRuns(page.Part(0, 0, page.W, page.H-airy))
}

// meter shows how far the chapter has come.
func (c *classroom) meter(w int) (line canvas.Line) {
	last := c.lastStep()
	if last == 0 {
		return nil
	}
	for i, cells := 0, choose(w >= 100, 20, 0); i < cells; i++ {
		line = append(line, choose(i < c.step*cells/last, canvas.Accent.Of("━"), canvas.Muted.Of("─")))
	}
	return append(line, canvas.Bold.Of(choose(c.step == last, " the end", fmt.Sprintf(" step %d of %d", c.step+1, last))))
}

func (c *classroom) drawHints(row canvas.Canvas) {
	hints := []canvas.Line{hint("← →", "step"), hint("space", choose(c.playing, "pause", "play")), hint("n p", "chapter")}
	if c.tracks != nil && c.step == c.lastStep() {
		more := c.chapter+1 < len(c.lessons[c.lesson].Chapters)
		hints = []canvas.Line{hint("enter", choose(more, "next chapter", "more lessons")), hint("←", "back")}
	}
	if c.playing {
		hints = append(hints, hint("+ -", "speed"))
	}
	if len(c.current().Pictures) > 1 {
		hints = append(hints, hint("v", "view"))
	}
	hints = append(hints, hint("r", "restart"), hint("t", "truth"), hint("e", "end"))
	drawKeys(row, "", hints, canvas.Flow([]canvas.Line{hint("m", "menu"), hint("q", "leave")}, row.W, 2)[0])
}

// drawRuns gives each run a column: its pictures, and under them its step's sentence.
func (c *classroom) drawRuns(page canvas.Canvas) {
	const gap = 3
	w := (page.W+gap)/len(c.tracks) - gap
	rows := 0
	for _, steps := range c.tracks {
		for _, step := range steps {
			rows = max(rows, len(canvas.Wrap(step.Why, w-2, canvas.Plain)))
		}
	}
	for i, steps := range c.tracks {
		step := steps[min(c.step, len(steps)-1)]
		pictures, words := page.Part(i*(w+gap), 0, w, page.H).Rows(max(page.H-rows, 0))
		// On a small screen the run's label takes the place of its pictures' headings.
		airy := choose(page.H >= 24, 1, 0)
		c.drawPictures(pictures.Part(0, airy, w, pictures.H-2*airy), step)
		drawRunLabel(pictures, c.current().Runs[i].Label, step)
		for y, line := range canvas.Wrap(step.Why, w-2, canvas.Bold) {
			words.Line(2, y, line)
		}
		words.Set(0, 0, choose(step.Next == nil, '◆', '▼'), choose(step.Next == nil, canvas.Good, canvas.Next))
	}
}

// drawRunLabel names a run and gives its score.
func drawRunLabel(c canvas.Canvas, label string, step lessons.Step) {
	var score canvas.Line
	if n := len(step.Measurements); step.Violations > 0 {
		score = canvas.Line{(canvas.Bad | canvas.Reverse | canvas.Bold).Of(" LIMIT CROSSED ")}
	} else if n > 0 {
		score = canvas.Line{canvas.Muted.Of("best "), (canvas.Good | canvas.Bold).Of(fmt.Sprintf("%.3f", step.Measurements[n-1].BestReading))}
	}
	c.Fill(0, 0, c.W, ' ', canvas.Plain)
	heading(c, canvas.Line{(canvas.Accent | canvas.Bold).Of(label)}, score)
}
