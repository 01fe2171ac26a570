// Package learn is the screen of `vernier learn`. It steps through the runs that package lessons
// records, and draws them with the views of a live run.
package learn

import (
	"context"
	"fmt"
	"strconv"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/terminal"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/learn/lessons"
)

// Show shows a lesson on the process's terminal, or their menu if the name is empty, until the
// user leaves or ctx ends. Ctrl-C gives tui.ErrInterrupted.
func Show(ctx context.Context, name string, ascii bool) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s, err := newScreen(ctx, name, ascii)
	if err != nil {
		return err
	}
	if err := terminal.Show(ctx, s); err != nil {
		return err
	}
	return s.fault
}

// playPeriods are the times that a step stays up while a lesson plays, slowest first.
var playPeriods = []time.Duration{6 * time.Second, 3 * time.Second, 1500 * time.Millisecond, 700 * time.Millisecond, 250 * time.Millisecond}

// playedSteps is about how many steps of a long chapter are shown while it plays.
const playedSteps = 50

// showing is the kind of page on the screen.
type showing int

const (
	menuPage showing = iota
	introductionPage
	chapterPage
	questionPage
	answerPage
)

// screen shows the menu of lessons, a lesson's introduction or question, or one step of a chapter.
type screen struct {
	ctx     context.Context
	display *terminal.Display
	fault   error
	lessons []lessons.Lesson

	showing               showing
	proseScroll           widget.Scroll
	lesson, chapter, step int
	// runs holds the steps of each of the chapter's runs, and is nil while they are being made.
	runs [][]lessons.Step
	// cancelRuns stops the runs being made, and opened counts the chapters opened.
	cancelRuns context.CancelFunc
	opened     int

	playing bool
	speed   int
	// tick numbers the timers, so that only the newest moves the lesson on.
	tick      int
	hideTruth bool
	// picture is the first of the chapter's pictures to be shown.
	picture int
}

// recorded brings the runs of the chapter that was opened as number opened.
type recorded struct {
	opened int
	runs   [][]lessons.Step
	err    error
}

// tick says that the timer with this number has run out.
type tick int

func newScreen(ctx context.Context, name string, ascii bool) (s *screen, err error) {
	s = &screen{ctx: ctx, display: terminal.NewDisplay(ascii), lessons: lessons.All(), speed: 2, cancelRuns: func() {}}
	if name != "" {
		s.showing = introductionPage
		s.lesson, err = lessons.Find(name)
	}
	return s, err
}

func (s *screen) Init() tea.Cmd {
	if s.showing == menuPage {
		return tea.RequestBackgroundColor
	}
	return tea.Batch(tea.RequestBackgroundColor, s.begin(s.lesson))
}

func (s *screen) current() lessons.Chapter { return s.lessons[s.lesson].Chapters[s.chapter] }

// lastStep is the index of the step that shows the chapter's conclusion; 0 while its runs are being made.
func (s *screen) lastStep() (last int) {
	for _, steps := range s.runs {
		last = max(last, len(steps)-1)
	}
	return last
}

// begin shows a lesson's introduction, and has its first chapter made meanwhile.
func (s *screen) begin(lesson int) tea.Cmd {
	record := s.open(lesson, 0)
	s.showing, s.proseScroll = introductionPage, widget.Scroll{}
	return record
}

// open turns to a chapter, and has its runs made in the background.
func (s *screen) open(lesson, chapter int) tea.Cmd {
	s.cancelRuns()
	ctx, cancel := context.WithCancel(s.ctx)
	s.lesson, s.chapter, s.step, s.picture, s.runs = lesson, chapter, 0, 0, nil
	s.showing, s.playing, s.cancelRuns = chapterPage, false, cancel
	s.opened++
	opened, content := s.opened, s.current()
	return func() tea.Msg {
		runs, err := content.Record(ctx)
		return recorded{opened, runs, err}
	}
}

// turnChapter moves by a number of chapters. Past the last one comes the question for the class.
func (s *screen) turnChapter(by int) tea.Cmd {
	switch chapter := s.chapter + by; {
	case chapter >= len(s.lessons[s.lesson].Chapters):
		s.showing, s.playing, s.proseScroll = questionPage, false, widget.Scroll{}
	case chapter >= 0:
		return s.open(s.lesson, chapter)
	}
	return nil
}

func (s *screen) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.KeyPressMsg:
		switch key := msg.String(); {
		case key == "ctrl+c":
			s.fault = terminal.ErrInterrupted
			return s, tea.Quit
		case key == "q":
			return s, tea.Quit
		case s.showing == menuPage:
			return s, s.pressInMenu(key)
		case s.showing == introductionPage:
			return s, s.pressInIntroduction(key)
		case s.showing == questionPage, s.showing == answerPage:
			s.pressInQuestion(key)
		default:
			return s, s.press(key)
		}
	case recorded:
		if msg.opened != s.opened {
			break
		}
		s.runs = msg.runs
		if msg.err != nil && s.ctx.Err() == nil {
			s.fault = msg.err
			return s, tea.Quit
		}
		return s, s.nextTick()
	case tick:
		if int(msg) == s.tick && s.playing {
			s.step = min(s.step+max(s.lastStep()/playedSteps, 1), s.lastStep())
			return s, s.nextTick()
		}
	default:
		s.display.Update(msg)
	}
	return s, nil
}

// nextTick keeps a playing lesson going, up to the chapter's end.
func (s *screen) nextTick() tea.Cmd {
	s.tick++
	if s.runs == nil {
		return nil
	}
	s.playing = s.playing && s.step < s.lastStep()
	if !s.playing {
		return nil
	}
	next := tick(s.tick)
	return tea.Tick(playPeriods[s.speed], func(time.Time) tea.Msg { return next })
}

func (s *screen) pressInMenu(key string) tea.Cmd {
	switch n := len(s.lessons); key {
	case "esc":
		return tea.Quit
	case "up", "k":
		s.lesson = (s.lesson + n - 1) % n
	case "down", "j", "tab":
		s.lesson = (s.lesson + 1) % n
	case "enter", "space", "right":
		return s.begin(s.lesson)
	default:
		if number, _ := strconv.Atoi(key); number >= 1 && number <= n {
			return s.begin(number - 1)
		}
	}
	return nil
}

// press takes a key in a lesson. Page Up and Page Down are what a presenter's clicker sends.
func (s *screen) press(key string) tea.Cmd {
	switch key {
	case "right", "l", "enter", "pgdown":
		if s.runs != nil && s.step == s.lastStep() && (key == "enter" || key == "pgdown") {
			return s.turnChapter(1)
		}
		s.seek(s.step + 1)
	case "left", "h", "backspace", "pgup":
		if s.chapter == 0 && s.step == 0 {
			s.showing = introductionPage
		}
		s.seek(s.step - 1)
	case "r", "home":
		s.seek(0)
	case "e", "end":
		s.seek(s.lastStep())
	case "space":
		s.playing = !s.playing
		if s.playing {
			s.step = (s.step + 1) % (s.lastStep() + 1)
		}
		return s.nextTick()
	case "+", "=":
		s.speed = min(s.speed+1, len(playPeriods)-1)
		return s.nextTick()
	case "-":
		s.speed = max(s.speed-1, 0)
		return s.nextTick()
	case "n", "down", "tab":
		return s.turnChapter(1)
	case "p", "up", "shift+tab":
		return s.turnChapter(-1)
	case "t":
		s.hideTruth = !s.hideTruth
	case "v":
		s.picture = (s.picture + 1) % len(s.current().Pictures)
	case "esc", "m":
		s.showing, s.playing = menuPage, false
	case "i":
		s.showing, s.playing, s.proseScroll = introductionPage, false, widget.Scroll{}
	}
	return nil
}

func (s *screen) seek(step int) { s.step, s.playing = min(max(step, 0), s.lastStep()), false }

// View draws a frame. A fault in drawing leaves the keys working.
func (s *screen) View() (view tea.View) {
	view.AltScreen = true
	defer func() {
		if fault := recover(); fault != nil {
			view.Content = canvas.Clean(fmt.Sprint("q leaves the lesson. This view failed: ", fault))
		}
	}()
	view.Content = s.frame().String()
	return view
}
