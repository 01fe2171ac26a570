package learn

import (
	"context"
	"errors"
	"strings"
	"testing"
	"unicode"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/colorprofile"
	"github.com/charmbracelet/x/ansi"

	"github.com/vernier/vernier/internal/testlength"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/terminal"
	"github.com/vernier/vernier/tui/internal/tuitest"
	"github.com/vernier/vernier/tui/learn/lessons"
)

// testScreen drives a screen as bubbletea would, but for its clock.
type testScreen struct{ *screen }

func newTestScreen(t testing.TB, name string, w, h int, ascii bool) testScreen {
	c, err := newScreen(context.Background(), name, ascii)
	if err != nil {
		t.Fatal(err)
	}
	c.Update(tea.WindowSizeMsg{Width: w, Height: h})
	if name != "" {
		c.Update(c.open(c.lesson, 0)())
	}
	return testScreen{c}
}

func (p testScreen) keys(names string) {
	for name := range strings.FieldsSeq(names) {
		if _, cmd := p.Update(tuitest.Key(name)); cmd != nil && (p.runs == nil || p.working) {
			p.Update(cmd())
		}
	}
}

func (p testScreen) text() string { return ansi.Strip(p.frame().String()) }

func (p testScreen) shows(t *testing.T, wanted ...string) {
	t.Helper()
	for _, text := range wanted {
		if !strings.Contains(strings.Join(strings.Fields(p.text()), " "), text) {
			t.Errorf("%q is not on the screen:\n%s", text, p.text())
		}
	}
}

// column is the text of the i-th of n columns, with its rows run together.
func (p testScreen) column(i, n int) string {
	screen := p.frame()
	part := screen.Part(i*screen.W/n, 0, screen.W/n, screen.H)
	return strings.Join(strings.Fields(ansi.Strip(part.String())), " ")
}

func TestEveryLessonOnItsScreen(t *testing.T) {
	legends := map[string][]string{
		"gp": {"gain to maximize", "band", "truth"}, "linebo": {"better", "line 2"}, "safety": {"loss must stay", "predicted safe"},
		"soo": {"cell edge"}, "gp-oo": {"bound"}, "lipschitz": {"envelope", "ruled out"}, "drift": {"Delivered", "Regret"}, "embeddings": {"all knobs in range", "clipped"},
	}
	for _, lesson := range testlength.Some(lessons.All(), 2) {
		for _, ascii := range []bool{false, true} {
			p := newTestScreen(t, lesson.Name, 80, 24, ascii)
			p.seek(5)
			p.shows(t, legends[lesson.Name]...)
			for ; p.showing == chapterPage; p.keys("n") {
				p.checkChapter(t, 80, 24)
				p.checkChapter(t, 140, 45)
			}
		}
	}
}

// spelt is a text as the screen has it.
func spelt(text string, ascii bool) string {
	if ascii {
		return strings.NewReplacer("×", "x", "ý", "y").Replace(text)
	}
	return text
}

// checkChapter wants all the words of the first, a middle and the last step on the screen.
func (p testScreen) checkChapter(t *testing.T, w, h int) {
	p.Update(tea.WindowSizeMsg{Width: w, Height: h})
	chapter, ascii := p.current(), p.display.Theme.ASCII
	for _, step := range []int{0, 7, p.lastStep()} {
		p.seek(step)
		if step == p.lastStep() {
			p.shows(t, chapter.Title, chapter.Moral)
		} else {
			p.shows(t, chapter.Title, chapter.Text)
		}
		for i, steps := range p.runs {
			why := spelt(steps[step].Why, ascii)
			if column := p.column(i, len(p.runs)); !strings.Contains(column, why) || !strings.Contains(column, chapter.Runs[i].Label) {
				t.Errorf("%q is not under its run:\n%s", why, p.text())
			}
		}
		if ascii && strings.ContainsFunc(p.text(), func(r rune) bool { return r > unicode.MaxASCII }) {
			t.Errorf("not ASCII:\n%s", p.text())
		}
	}
}

func TestLessonsDrawAtAnySize(t *testing.T) {
	for _, lesson := range testlength.Some(lessons.All(), 2) {
		p := newTestScreen(t, lesson.Name, 0, 0, false)
		p.Update(tea.ColorProfileMsg{Profile: colorprofile.ANSI256})
		for range 2 {
			for i, size := range [][2]int{{0, 0}, {1, 1}, {49, 30}, {50, 14}, {51, 17}, {77, 15}, {200, 14}, {50, 70}, {99, 31}, {300, 90}} {
				p.Update(tea.WindowSizeMsg{Width: size[0], Height: size[1]})
				for _, step := range []int{0, 1, p.lastStep()} {
					p.seek(step)
					p.keys([]string{"t", "v"}[i%2])
					if rows := strings.Count(p.text(), "\n") + 1; rows != max(size[1], 1) {
						t.Errorf("%s at %v has %d rows", lesson.Name, size, rows)
					}
				}
				p.display.Page(p.drawMenu)
				p.display.Page(p.drawIntroduction)
				p.display.Page(p.drawQuestion)
			}
			p.keys("n")
		}
	}
}

func TestTheBandOpensBothWaysFarFromTheReadings(t *testing.T) {
	p := newTestScreen(t, "gp", 80, 24, false)
	p.Update(tea.ColorProfileMsg{Profile: colorprofile.ANSI256})
	p.keys("right")
	screen, rows := p.frame(), 0
	for y := range screen.H {
		if screen.At(70, y).Style&canvas.Banded != 0 {
			rows++
		}
	}
	// The prior's band is ±1, on an axis from −1 to 1.5 that is 13 rows tall.
	if rows < 9 {
		t.Errorf("the band is %d rows tall", rows)
	}
}

func TestSteppingThroughALesson(t *testing.T) {
	p := newTestScreen(t, "safety", 80, 24, false)
	first := p.text()
	p.keys("right right right h")
	p.shows(t, "step 3 of")
	p.keys("r")
	if p.text() != first {
		t.Errorf("a restart shows\n%s", p.text())
	}
	p.keys("space")
	stale := tick(p.tick)
	p.Update(stale)
	p.Update(stale)
	p.shows(t, "step 3 of", "space pause")
	for range 100 {
		p.Update(tick(p.tick))
	}
	p.shows(t, "the end", "enter next chapter")
	p.keys("enter end")
	p.shows(t, "A wrong lengthscale", "LIMIT CROSSED", "never guaranteed")
	p.keys("n n n n")
	p.shows(t, "4 › Optimistic trees")
}

func TestEveryLessonEndsWithAQuestionWhoseAnswerWaits(t *testing.T) {
	for _, lesson := range lessons.All() {
		s, err := newScreen(t.Context(), lesson.Name, false)
		if err != nil {
			t.Fatal(err)
		}
		p := testScreen{s}
		p.Update(tea.WindowSizeMsg{Width: 80, Height: 24})
		for range 1 + len(lesson.Chapters) {
			p.Update(tuitest.Key("n")) // The chapters' runs are not made.
		}
		p.shows(t, lesson.Question, "enter show the answer")
		question := p.text()
		if !strings.HasSuffix(lesson.Question, "?") || lesson.Answer == "" || strings.Contains(question, "The answer") {
			t.Errorf("%s ends with\n%s", lesson.Name, question)
		}
		p.keys("pgdown")
		p.shows(t, lesson.Question, lesson.Answer)
		if p.keys("pgup"); p.text() != question {
			t.Errorf("a step back from the answer shows\n%s", p.text())
		}
		p.keys("pgup")
		p.shows(t, lesson.Chapters[len(lesson.Chapters)-1].Title)
	}
}

func TestEveryLessonOpensWithItsWholeIntroductionAt80By24(t *testing.T) {
	for _, lesson := range lessons.All() {
		for _, ascii := range []bool{false, true} {
			s, err := newScreen(t.Context(), lesson.Name, ascii)
			if err != nil {
				t.Fatal(err)
			}
			p := testScreen{s}
			p.Update(tea.WindowSizeMsg{Width: 80, Height: 24})
			p.shows(t, lesson.Title, lesson.About, lesson.Differences)
			for _, paper := range lesson.Papers {
				p.shows(t, spelt(paper.String(), ascii))
			}
			p.Update(tuitest.Key("m"))
			p.shows(t, lesson.About, lesson.Chapters[len(lesson.Chapters)-1].Title)
		}
	}
}

func TestTheIntroductionScrollsAndKeepsThePlaceInTheLesson(t *testing.T) {
	p := newTestScreen(t, "gp", 50, 14, false)
	p.keys("right right i")
	p.shows(t, "1-12 of")
	p.keys("end")
	p.shows(t, "in place of UCB.", "enter go on")
	p.keys("enter")
	p.shows(t, "step 3 of")
	p.keys("left left left")
	p.shows(t, "enter begin")
}

func TestAChapterThatWasLeftIsNotShown(t *testing.T) {
	p := newTestScreen(t, "", 80, 24, false)
	_, left := p.Update(tuitest.Key("1"))
	p.Update(tuitest.Key("enter"))
	_, wanted := p.Update(tuitest.Key("n"))
	p.Update(left())
	p.keys("right end t v")
	p.shows(t, "Running the engine")
	p.Update(wanted())
	p.shows(t, "greedy", "step 1 of")
}

func TestTheMenuOfLessons(t *testing.T) {
	p := newTestScreen(t, "", 80, 24, false)
	for _, lesson := range lessons.All() {
		p.shows(t, lesson.Title, "learn "+lesson.Name)
	}
	p.keys("down enter")
	p.shows(t, "Line Bayesian optimisation (LineBO)", "enter begin")
	p.keys("enter")
	p.shows(t, "One line at a time")
	p.keys("m ctrl+c")
	if !errors.Is(p.fault, terminal.ErrInterrupted) {
		t.Errorf("Ctrl-C gave %v", p.fault)
	}
}

func BenchmarkLessonFrame(b *testing.B) {
	for _, lesson := range lessons.All() {
		b.Run(lesson.Name, func(b *testing.B) {
			p := newTestScreen(b, lesson.Name, 140, 45, false)
			p.Update(tea.ColorProfileMsg{Profile: colorprofile.ANSI256})
			p.Update(p.open(p.lesson, len(p.lessons[p.lesson].Chapters)-1)())
			p.seek(p.lastStep() - 1)
			for b.Loop() {
				p.View()
			}
		})
	}
}
