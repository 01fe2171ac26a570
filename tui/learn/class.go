package learn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/tui/internal/terminal"
	"github.com/vernier/vernier/tui/learn/lessons"
)

const (
	// longestJob is how long a student's step may take. None comes near it on a machine with time to spare.
	longestJob = 10 * time.Second
	// mostInput is all that a remote terminal may send, since an escape sequence without an end is kept in memory. It is
	// an arrow key held down for three hours.
	mostInput = 1 << 20
	// remoteFPS halves the idle work of each terminal.
	remoteFPS = 30
)

// Class is a classroom: the lecturer's screen, which all may follow, and a screen of their own for each student.
// Its methods are safe for concurrent use.
type Class struct {
	invitation Invitation
	ctx        context.Context
	end        context.CancelFunc
	// quick and slow hold a token for each of the students' sandbox steps under way. The slow ones are those of the
	// lessons with many knobs. They take turns among themselves, so that the others never wait for them.
	quick, slow chan struct{}

	mu    sync.Mutex
	seats map[*seat]struct{}
	// leader is the lecturer whose screen is the stage; nil while none is here.
	leader *seat
	stage  place
	// answers holds those to the stage's poll.
	answers    map[*seat]engine.Point
	recordings map[string]*recording
	// warning is the newest thing that the server has to tell the lecturer.
	warning string
}

// Invitation tells students how to get in. Code is empty if only keys do.
type Invitation struct {
	Command, Code, Fingerprint string
	// Loopback is true if only this machine can reach the server.
	Loopback bool
}

// NewClass opens a classroom. The caller must End it.
func NewClass(invitation Invitation) *Class {
	c := &Class{
		invitation: invitation, seats: map[*seat]struct{}{}, answers: map[*seat]engine.Point{}, recordings: map[string]*recording{},
		// A quick step spends most of its time waiting for a core, so with one token a core the queue would not keep up.
		quick: make(chan struct{}, 8*runtime.GOMAXPROCS(0)), slow: make(chan struct{}, max(runtime.GOMAXPROCS(0)/2, 1)),
	}
	c.ctx, c.end = context.WithCancel(context.Background())
	return c
}

// End closes all screens.
func (c *Class) End() { c.end() }

// Warn shows the lecturer a message, in place of the last. An empty one takes that away.
func (c *Class) Warn(text string) {
	c.change(func() { c.warning = text })
}

// Lecture gives the process's terminal to the lecturer, until they leave or ctx ends. Ctrl-C gives tui.ErrInterrupted.
func (c *Class) Lecture(ctx context.Context, ascii bool) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s := c.sit(ctx, true, ascii)
	defer c.leave(s)
	s.hosting, s.inviting = true, true
	return s.own.show(s)
}

// Join gives a remote person a seat, until they leave, the class ends or ctx does. It returns a last message for them.
func (c *Class) Join(ctx context.Context, far terminal.Remote, lecturer, ascii bool) (string, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(c.ctx, cancel)()
	s := c.sit(ctx, lecturer, ascii)
	defer c.leave(s)
	input := &meteredInput{ReadWriter: far.ReadWriter, spent: cancel}
	far.ReadWriter = input
	_, err := far.Program(ctx, s, tea.WithFPS(remoteFPS)).Run()
	switch {
	case c.ctx.Err() != nil:
		return "The class has ended.", nil
	case input.total.Load() > mostInput:
		return "", errors.New("this terminal has sent too much: connect again")
	case err != nil && ctx.Err() == nil:
		return "", fmt.Errorf("the terminal failed: %w", err)
	case s.own.fault != nil && !errors.Is(s.own.fault, terminal.ErrInterrupted):
		return "", s.own.fault
	}
	return "You have left. The class goes on.", nil
}

// meteredInput ends a terminal that has sent more than mostInput.
type meteredInput struct {
	io.ReadWriter
	total atomic.Int64
	spent func()
}

func (m *meteredInput) Read(p []byte) (int, error) {
	n, err := m.ReadWriter.Read(p)
	if m.total.Add(int64(n)) > mostInput {
		m.spent()
		return 0, io.EOF
	}
	return n, err
}

// sit adds a seat, which follows the stage. A lecturer takes the lead if nobody has it.
func (c *Class) sit(ctx context.Context, lecturer, ascii bool) *seat {
	own, _ := newScreen(ctx, "", ascii)
	s := &seat{class: c, own: own, lecturer: lecturer, following: true, wake: make(chan struct{}, 1)}
	if own.record, own.lecturing = c.record, lecturer; !lecturer {
		own.work = c.studentsWork()
	}
	c.change(func() { c.seats[s] = struct{}{} })
	return s
}

func (c *Class) leave(s *seat) {
	c.change(func() {
		delete(c.seats, s)
		delete(c.answers, s)
		if c.leader == s {
			c.leader, c.stage.box.poll = nil, poll{}
		}
	})
}

// news is what a seat shows of its class, besides the stage.
type news struct {
	led, asking bool
	// students counts those who are here, and the others those of them who follow, and who have answered.
	students, following, answered int
	warning                       string
}

func (c *Class) news() news {
	poll := &c.stage.box.poll
	n := news{led: c.leader != nil, asking: c.stage.showing == playPage && poll.on() && !poll.shown, answered: len(c.answers), warning: c.warning}
	for s := range c.seats {
		if !s.lecturer {
			n.students++
		}
		if !s.lecturer && s.following {
			n.following++
		}
	}
	return n
}

// look returns the class as it is, and whether a seat leads it.
func (c *Class) look(s *seat) (stage place, n news, leads bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.stage, c.news(), c.leader == s
}

// change changes the class under its lock, and wakes the seats whose screens show the difference. A student's deeds so
// cost a frame only on the lecturers' screens.
func (c *Class) change(do func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	before := c.news()
	do()
	after := c.news()
	for s := range c.seats {
		if s.lecturer && after != before || after.led != before.led || after.asking != before.asking {
			s.rouse()
		}
	}
}

// present makes a lecturer's screen the stage. It closes a poll whose guesses are to be shown, by putting them there.
func (c *Class) present(leader *seat) {
	c.change(func() {
		poll, was := &leader.own.box.poll, c.stage.box.poll
		if poll.round != was.round {
			clear(c.answers)
		} else if poll.shown && !was.shown {
			poll.guesses = slices.Collect(maps.Values(c.answers))
		}
		if c.leader != nil {
			c.leader.following = true
		}
		c.leader, c.stage, leader.following = leader, leader.own.place, false
		for s := range c.seats {
			if s.following {
				s.rouse()
			}
		}
	})
}

// answer takes a student's guess, in place of any earlier one, and reports whether its round is still open.
func (c *Class) answer(s *seat, asked *round, guess engine.Point) (taken bool) {
	c.change(func() {
		if taken = c.news().asking && c.stage.box.poll.round == asked; taken {
			c.answers[s] = guess
		}
	})
	return taken
}

// recording is a chapter's runs, which are ready once done is closed.
type recording struct {
	done chan struct{}
	runs [][]lessons.Step
	err  error
}

// record makes each chapter's runs once for the whole class.
func (c *Class) record(ctx context.Context, chapter lessons.Chapter) ([][]lessons.Step, error) {
	c.mu.Lock()
	r := c.recordings[chapter.Text]
	if r == nil {
		r = &recording{done: make(chan struct{})}
		c.recordings[chapter.Text] = r
		go func() {
			defer close(r.done)
			r.runs, r.err = chapter.Record(c.ctx)
		}()
	}
	c.mu.Unlock()
	select {
	case <-r.done:
		return r.runs, r.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// studentsWork returns one student's way to have a step worked out: one at a time, and in turn with the others'.
func (c *Class) studentsWork() worker {
	own := make(chan struct{}, 1)
	return func(ctx context.Context, slow bool, work func(context.Context) error) error {
		lane := c.quick
		if slow {
			lane = c.slow
		}
		for _, tokens := range []chan struct{}{own, lane} {
			select {
			case tokens <- struct{}{}:
				defer func() { <-tokens }()
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		ctx, cancel := context.WithTimeoutCause(ctx, longestJob, errors.New("the server is too busy for this step"))
		defer cancel()
		if err := work(ctx); err != nil {
			return cmp.Or(context.Cause(ctx), err)
		}
		return nil
	}
}
