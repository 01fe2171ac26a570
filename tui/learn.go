package tui

import (
	"context"
	"fmt"
	"strconv"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/lessons"
)

// Lesson is a lesson as a menu lists it.
type Lesson struct{ Name, Title string }

// Lessons lists what Learn can open, in teaching order.
func Lessons() (list []Lesson) {
	for _, lesson := range lessons.All() {
		list = append(list, Lesson{lesson.Name, lesson.Title})
	}
	return list
}

// Learn shows a lesson on the process's terminal, or their menu if the name is empty, until the
// user leaves or ctx ends. Ctrl-C gives ErrInterrupted.
func Learn(ctx context.Context, name string, opts Options) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	c, err := newClassroom(ctx, name, opts)
	if err != nil {
		return err
	}
	if err := show(ctx, c); err != nil {
		return err
	}
	return c.screen.fault
}

// playPeriods are the times that a step stays up while a lesson plays, slowest first.
var playPeriods = []time.Duration{6 * time.Second, 3 * time.Second, 1500 * time.Millisecond, 700 * time.Millisecond, 250 * time.Millisecond}

// classroom is the screen of the lessons.
type classroom struct {
	// screen keeps the terminal's size and theme. It follows no run.
	screen  *model
	lessons []lessons.Lesson

	inMenu                bool
	lesson, chapter, step int
	// tracks holds the steps of each of the chapter's runs, and is nil while they are being made.
	tracks [][]lessons.Step
	// abandon ends the making of tracks, and opened counts the chapters opened.
	abandon context.CancelFunc
	opened  int

	playing bool
	speed   int
	// beat is the one tick that counts.
	beat      int
	hideTruth bool
	// picture is the first of the chapter's pictures to be shown.
	picture int
}

// recorded brings the tracks of the chapter that was opened as number opened.
type recorded struct {
	opened int
	tracks [][]lessons.Step
	err    error
}

type beat int

func newClassroom(ctx context.Context, name string, opts Options) (c *classroom, err error) {
	c = &classroom{screen: newModel(ctx, nil, opts), lessons: lessons.All(), inMenu: name == "", speed: 2, abandon: func() {}}
	if name != "" {
		c.lesson, err = lessons.Find(name)
	}
	return c, err
}

func (c *classroom) Init() tea.Cmd {
	if c.inMenu {
		return tea.RequestBackgroundColor
	}
	return tea.Batch(tea.RequestBackgroundColor, c.open(c.lesson, 0))
}

func (c *classroom) current() lessons.Chapter { return c.lessons[c.lesson].Chapters[c.chapter] }

// lastStep is the chapter's summing up; 0 while its runs are being made.
func (c *classroom) lastStep() (last int) {
	for _, steps := range c.tracks {
		last = max(last, len(steps)-1)
	}
	return last
}

// open turns to a chapter, and has its runs made beside the screen.
func (c *classroom) open(lesson, chapter int) tea.Cmd {
	c.abandon()
	ctx, cancel := context.WithCancel(c.screen.ctx)
	c.lesson, c.chapter, c.step, c.picture, c.tracks = lesson, chapter, 0, 0, nil
	c.inMenu, c.playing, c.abandon = false, false, cancel
	c.opened++
	opened, content := c.opened, c.current()
	return func() tea.Msg {
		tracks, err := content.Record(ctx)
		return recorded{opened, tracks, err}
	}
}

// turn goes by chapters. Past the last one comes the menu, at the next lesson.
func (c *classroom) turn(by int) tea.Cmd {
	switch chapter := c.chapter + by; {
	case chapter >= len(c.lessons[c.lesson].Chapters):
		c.inMenu, c.playing, c.lesson = true, false, (c.lesson+1)%len(c.lessons)
	case chapter >= 0:
		return c.open(c.lesson, chapter)
	}
	return nil
}

func (c *classroom) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.KeyPressMsg:
		switch key := msg.String(); {
		case key == "ctrl+c":
			c.screen.fault = ErrInterrupted
			return c, tea.Quit
		case key == "q":
			return c, tea.Quit
		case c.inMenu:
			return c, c.pressInMenu(key)
		default:
			return c, c.press(key)
		}
	case recorded:
		if msg.opened != c.opened {
			break
		}
		if c.tracks = msg.tracks; msg.err != nil && c.screen.ctx.Err() == nil {
			c.screen.fault = msg.err
			return c, tea.Quit
		}
		return c, c.nextBeat()
	case beat:
		if int(msg) == c.beat && c.playing {
			c.step = min(c.step+1, c.lastStep())
			return c, c.nextBeat()
		}
	default:
		c.screen.adapt(msg)
	}
	return c, nil
}

// nextBeat keeps a playing lesson going, up to the chapter's end.
func (c *classroom) nextBeat() tea.Cmd {
	c.beat++
	if c.tracks == nil {
		return nil
	}
	if c.playing = c.playing && c.step < c.lastStep(); !c.playing {
		return nil
	}
	next := beat(c.beat)
	return tea.Tick(playPeriods[c.speed], func(time.Time) tea.Msg { return next })
}

func (c *classroom) pressInMenu(key string) tea.Cmd {
	switch n := len(c.lessons); key {
	case "esc":
		return tea.Quit
	case "up", "k":
		c.lesson = (c.lesson + n - 1) % n
	case "down", "j", "tab":
		c.lesson = (c.lesson + 1) % n
	case "enter", "space", "right":
		return c.open(c.lesson, 0)
	default:
		if number, _ := strconv.Atoi(key); number >= 1 && number <= n {
			return c.open(number-1, 0)
		}
	}
	return nil
}

// press takes a key in a lesson. Page Up and Page Down are what a presenter's clicker sends.
func (c *classroom) press(key string) tea.Cmd {
	switch key {
	case "right", "l", "enter", "pgdown":
		if c.tracks != nil && c.step == c.lastStep() && (key == "enter" || key == "pgdown") {
			return c.turn(1)
		}
		c.seek(c.step + 1)
	case "left", "h", "backspace", "pgup":
		c.seek(c.step - 1)
	case "r", "home":
		c.seek(0)
	case "e", "end":
		c.seek(c.lastStep())
	case "space":
		if c.playing = !c.playing; c.playing {
			c.step = choose(c.step == c.lastStep(), 0, c.step+1)
		}
		return c.nextBeat()
	case "+", "=", "-":
		c.speed = min(max(c.speed+choose(key == "-", -1, 1), 0), len(playPeriods)-1)
		return c.nextBeat()
	case "n", "down", "tab":
		return c.turn(1)
	case "p", "up", "shift+tab":
		return c.turn(-1)
	case "t":
		c.hideTruth = !c.hideTruth
	case "v":
		c.picture = (c.picture + 1) % len(c.current().Pictures)
	case "esc", "m":
		c.inMenu, c.playing = true, false
	}
	return nil
}

func (c *classroom) seek(step int) { c.step, c.playing = min(max(step, 0), c.lastStep()), false }

// View draws a frame. A fault in drawing leaves the keys working.
func (c *classroom) View() (view tea.View) {
	view.AltScreen = true
	defer func() {
		if fault := recover(); fault != nil {
			view.Content = canvas.Clean(fmt.Sprint("q leaves the lesson. This view failed: ", fault))
		}
	}()
	view.Content = c.frame().String()
	return view
}
