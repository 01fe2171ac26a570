package learn

import (
	"fmt"
	"slices"
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/tui/internal/format"
)

// A frame for a student's input is charged at inputCharge times what it took, and the next input waits once more than
// inputCredit is owed. So typing never waits, and a flood of keys takes a fifth of a core.
const (
	inputCharge = 5
	inputCredit = time.Second
)

// seat is one person's screen in a class. It shows the stage, or else a screen of their own.
type seat struct {
	class *Class
	own   *screen
	// hosting is true at the server's own terminal, whose leaving ends the class.
	lecturer, hosting bool
	// following is guarded by the class's lock, since a lecturer who loses the lead begins to follow.
	following bool
	wake      chan struct{}

	// wandered is true once the own screen has something to come back to.
	wandered bool
	// inviting shows the invitation, and ending asks the host whether to end the class.
	inviting, ending bool
	// guess is the student's cursor in the round asked, and sent what they have answered there.
	asked       *round
	guess, sent engine.Point
	// began is when the input in hand came, and paid when all before it will be paid for.
	began, paid time.Time
}

// roused says that the class has changed.
type roused struct{}

func (s *seat) rouse() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

func (s *seat) await() tea.Msg {
	select {
	case <-s.wake:
		return roused{}
	case <-s.own.ctx.Done():
		return nil
	}
}

func (s *seat) Init() tea.Cmd {
	var lead tea.Cmd
	if stage, news, _ := s.class.look(s); s.lecturer && !news.led {
		lead = s.own.adopt(stage)
		s.class.present(s)
	}
	return tea.Batch(tea.RequestBackgroundColor, s.await, lead)
}

func (s *seat) follows() bool {
	s.class.mu.Lock()
	defer s.class.mu.Unlock()
	return s.following
}

func (s *seat) follow(following bool) { s.class.change(func() { s.following = following }) }

func (s *seat) Update(msg tea.Msg) (_ tea.Model, cmd tea.Cmd) {
	switch msg.(type) {
	case roused:
		return s, s.await
	case recorded, worked, tick:
	default:
		if !s.lecturer {
			time.Sleep(time.Until(s.paid.Add(-inputCredit)))
			s.began = time.Now()
		}
	}
	key, isKey := msg.(tea.KeyPressMsg)
	if isKey && key.String() != "ctrl+c" {
		cmd = s.press(key)
	} else if _, pasted := msg.(tea.PasteMsg); !pasted || !s.follows() {
		_, cmd = s.own.Update(msg)
	}
	if _, news, leads := s.class.look(s); s.own.leaving && s.hosting && !s.ending && news.students > 0 {
		s.own.leaving, s.ending, cmd = false, true, nil
	} else if leads {
		s.class.present(s)
	}
	return s, cmd
}

func (s *seat) press(key tea.KeyPressMsg) tea.Cmd {
	stage, news, leads := s.class.look(s)
	name, typing := key.String(), s.own.showing == playPage && (s.own.box.prompt.typed || s.own.waiting != nil)
	switch {
	case s.ending:
		if s.ending = name == "y" || name == "q"; s.ending {
			return tea.Quit
		}
	case name == "q" && (s.inviting || s.follows()):
		return s.own.leave()
	case s.inviting:
		s.inviting = false
	case s.lecturer && !leads:
		lead := s.own.adopt(stage)
		s.class.present(s)
		return tea.Batch(lead, s.press(key))
	case s.follows() && news.led:
		return s.pressFollowing(key, stage, news)
	case s.follows():
		return tea.Batch(s.wander(stage), s.press(key))
	case name == "J" && s.lecturer && !typing:
		s.inviting = true
	case name == "F" && !s.lecturer && !typing:
		s.own.playing = false
		s.follow(true)
	default:
		_, cmd := s.own.Update(key)
		return cmd
	}
	return nil
}

func (s *seat) pressFollowing(key tea.KeyPressMsg, stage place, news news) tea.Cmd {
	s.followPoll(stage, news)
	switch name := key.String(); {
	case name == "F" && s.wandered:
		s.follow(false)
	case !news.asking && (name == "o" || name == "F"):
		return s.wander(stage)
	case !news.asking:
	case name == "enter" || name == "space":
		if s.class.answer(s, s.asked, s.guess) {
			s.sent = s.guess
		}
	case slices.Contains(strings.Fields(arrowKeys), name):
		s.guess = moved(stage.box.Function.Space(), s.guess, key)
	}
	return nil
}

// wander gives the student a copy of the stage.
func (s *seat) wander(stage place) tea.Cmd {
	stage.box.poll, stage.box.prompt, stage.box.helping = poll{}, prompt{}, false
	s.wandered = true
	s.follow(false)
	return s.own.adopt(stage)
}

// followPoll gives the student a new cursor for each round.
func (s *seat) followPoll(stage place, news news) {
	if news.asking && s.asked != stage.box.poll.round {
		stage.box.takeCursor()
		s.asked, s.guess, s.sent = stage.box.poll.round, stage.box.cursor, nil
	}
}

// adopt turns the screen to another's place. What that one was still waiting for is made again.
func (s *screen) adopt(other place) (cmd tea.Cmd) {
	s.beginJob()
	s.place = other
	s.playing, s.box.notice = false, ""
	switch {
	case s.showing == playPage && s.box.Stale():
		s.showing = s.box.from
	case s.showing != playPage && s.showing != menuPage && s.runs == nil:
		cmd = s.open(s.lesson, s.chapter)
		s.showing = other.showing
	}
	return cmd
}

func (s *seat) View() tea.View {
	view := viewOf(s.frame)
	if !s.began.IsZero() {
		// A frame that a busy machine has held up costs no more than the credit.
		charge := min(inputCharge*time.Since(s.began), inputCredit)
		s.began, s.paid = time.Time{}, s.began.Add(max(s.paid.Sub(s.began), 0)+charge)
	}
	return view
}

func (n news) attendance() string {
	if n.asking {
		return fmt.Sprintf("%d of %d have answered", n.answered, n.students)
	}
	return fmt.Sprintf("%s, %d following", format.Count(n.students, "student"), n.following)
}
