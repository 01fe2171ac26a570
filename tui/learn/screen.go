// Package learn is the screen of `vernier learn`. It steps through the runs that package lessons
// records and those of the sandbox, and draws them with the views of a live run.
package learn

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"strconv"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/figure"
	"github.com/vernier/vernier/tui/internal/terminal"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/learn/lessons"
	"github.com/vernier/vernier/tui/learn/sandbox"
)

// Show shows a lesson or the sandbox on the process's terminal, or their menu if the name is empty, until the
// user leaves or ctx ends. Ctrl-C gives tui.ErrInterrupted.
func Show(ctx context.Context, name string, ascii bool) error {
	s, err := newScreen(ctx, name, ascii)
	if err != nil {
		return err
	}
	return s.show(s)
}

// ShowSandbox is Show for a sandbox that has been set up.
func ShowSandbox(ctx context.Context, box sandbox.Sandbox, ascii bool) error {
	s, _ := newScreen(ctx, sandbox.Name, ascii)
	s.box = sandboxPage{Sandbox: box, hideTruth: box.Function.Hidden}
	return s.show(s)
}

// show gives the process's terminal to the screen, or to a model that holds it.
func (s *screen) show(model tea.Model) error {
	s.local = true
	defer func() { s.cancelJob() }()
	return cmp.Or(terminal.Show(s.ctx, model), s.fault)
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
	// playPage is the sandbox.
	playPage
)

// screen shows the menu of lessons, a lesson's introduction or question, one step of a chapter, or the sandbox.
type screen struct {
	ctx     context.Context
	display *terminal.Display
	fault   error
	// leaving is true once the user has asked to, and lecturing if they have a class to ask.
	leaving, lecturing bool
	// lessons is the menu, whose last entry stands for the sandbox.
	lessons []lessons.Lesson
	// record and work do the slow things. A classroom has its own ways.
	record func(context.Context, lessons.Chapter) ([][]lessons.Step, error)
	work   worker
	place

	// job numbers the background jobs, of which only the newest counts, and cancelJob stops that one.
	job       int
	cancelJob context.CancelFunc
	// working is true while the job is a sandbox's. Keys are then waiting.
	working bool
	waiting []tea.Msg

	// local is true on the process's own terminal, the only one from which a picture may be saved.
	local bool
	saved figure.Saved

	speed int
	// tick numbers the timers, so that only the newest moves the lesson on.
	tick int
}

// worker has a sandbox's step worked out. A slow one may take seconds, and any other takes milliseconds.
type worker func(ctx context.Context, slow bool, work func(context.Context) error) error

// place is all that a screen shows. Its copies share nothing that changes, so a classroom can hand them out.
type place struct {
	showing               showing
	proseScroll           widget.Scroll
	lesson, chapter, step int
	// runs holds the steps of each of the chapter's runs, and is nil while they are being made.
	runs               [][]lessons.Step
	playing, hideTruth bool
	// picture is the first of the chapter's pictures to be shown.
	picture int
	box     sandboxPage
}

// recorded brings the runs of a chapter, which were made as job number job.
type recorded struct {
	job  int
	runs [][]lessons.Step
	err  error
}

// tick says that the timer with this number has run out.
type tick int

// Menu lists the lessons, and then the sandbox.
func Menu() []lessons.Lesson {
	return append(lessons.All(), lessons.Lesson{
		Name: sandbox.Name, Title: "A sandbox for your own function",
		About: "Type a formula, or pick a function, and step any method over it. Change the lengthscale, the band, the noise or a safety limit, and see what follows. " +
			"Place points yourself, or play a game against the method. In any lesson, x comes here with the run as it stands.",
	})
}

func newScreen(ctx context.Context, name string, ascii bool) (s *screen, err error) {
	s = &screen{
		ctx: ctx, display: terminal.NewDisplay(ascii), lessons: Menu(), speed: 2, cancelJob: func() {},
		record: func(ctx context.Context, chapter lessons.Chapter) ([][]lessons.Step, error) {
			return chapter.Record(ctx)
		},
		work: func(ctx context.Context, _ bool, work func(context.Context) error) error { return work(ctx) },
	}
	if name != "" {
		s.showing = introductionPage
		s.lesson, err = lessons.Find(s.lessons, name)
	}
	return s, err
}

func (s *screen) Init() tea.Cmd {
	if s.showing == menuPage {
		return tea.RequestBackgroundColor
	}
	return tea.Batch(tea.RequestBackgroundColor, s.begin(s.lesson))
}

// beginJob cancels the job under way, and returns the context and the number of the next.
func (s *screen) beginJob() (ctx context.Context, job int) {
	s.cancelJob()
	ctx, s.cancelJob = context.WithCancel(s.ctx)
	s.job, s.working, s.waiting = s.job+1, false, nil
	return ctx, s.job
}

func (s *screen) current() lessons.Chapter { return s.lessons[s.lesson].Chapters[s.chapter] }

// lastStep is the index of the step that shows the chapter's conclusion; 0 while its runs are being made.
func (s *screen) lastStep() (last int) {
	for _, steps := range s.runs {
		last = max(last, len(steps)-1)
	}
	return last
}

// begin shows a lesson's introduction, and has its first chapter made meanwhile. The sandbox is as it was left.
func (s *screen) begin(lesson int) tea.Cmd {
	if s.lessons[lesson].Name == sandbox.Name {
		if s.showing, s.lesson = menuPage, lesson; s.box.Function == nil {
			f, _ := sandbox.Formula(sandbox.DefaultFormula, sandbox.DefaultRange)
			s.box.Sandbox, _ = sandbox.New(f, "", nil, rand.Uint64())
		}
		return s.openSandbox(s.box)
	}
	record := s.open(lesson, 0)
	s.showing, s.proseScroll = introductionPage, widget.Scroll{}
	return record
}

// open turns to a chapter, and has its runs made in the background.
func (s *screen) open(lesson, chapter int) tea.Cmd {
	ctx, job := s.beginJob()
	s.lesson, s.chapter, s.step, s.picture, s.runs = lesson, chapter, 0, 0, nil
	s.showing, s.playing = chapterPage, false
	record, content := s.record, s.current()
	return func() tea.Msg {
		runs, err := record(ctx, content)
		return recorded{job, runs, err}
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
	case figure.Saved:
		s.saved = msg
	case tea.KeyPressMsg:
		s.saved = ""
		switch key := msg.String(); {
		case key == figure.Key && s.canSave():
			return s, s.save()
		case key == "ctrl+c":
			s.fault = terminal.ErrInterrupted
			return s, tea.Quit
		case s.showing == playPage:
			return s, s.inSandbox(msg)
		case key == "q":
			return s, s.leave()
		case s.showing == menuPage:
			return s, s.pressInMenu(key)
		case s.showing == introductionPage:
			return s, s.pressInIntroduction(key)
		case s.showing == questionPage, s.showing == answerPage:
			s.pressInQuestion(key)
		default:
			return s, s.press(key)
		}
	case tea.PasteMsg:
		if s.showing == playPage {
			return s, s.inSandbox(msg)
		}
	case worked:
		return s, s.take(msg)
	case recorded:
		if msg.job != s.job {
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

func (s *screen) leave() tea.Cmd {
	s.leaving = true
	return tea.Quit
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
		return s.leave()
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
	case "c":
		if s.lecturing {
			return s.leaveForSandbox(false, s.step+1, newPoll())
		}
	case "x", "X":
		return s.leaveForSandbox(key == "X", s.step, poll{})
	case "esc", "m":
		s.showing, s.playing = menuPage, false
	case "i":
		s.showing, s.playing, s.proseScroll = introductionPage, false, widget.Scroll{}
	}
	return nil
}

func (s *screen) seek(step int) { s.step, s.playing = min(max(step, 0), s.lastStep()), false }

func (s *screen) View() tea.View { return viewOf(s.frame) }

// viewOf draws a frame. A fault in drawing leaves the keys working.
func viewOf(frame func() canvas.Canvas) (view tea.View) {
	view.AltScreen = true
	defer func() {
		if fault := recover(); fault != nil {
			view.Content = canvas.Clean(fmt.Sprint("q leaves the lesson. This view failed: ", fault))
		}
	}()
	view.Content = frame().String()
	return view
}
