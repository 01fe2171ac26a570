package learn

import (
	"context"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/ansi"

	"github.com/vernier/vernier/tui/internal/tuitest"
)

// testSeat drives a seat as bubbletea would, but for its clock.
type testSeat struct {
	*seat
	t *testing.T
}

func newTestClass(t *testing.T) *Class {
	c := NewClass(Invitation{Command: "ssh -p 2222 lectern", Code: "abcd-2345"})
	t.Cleanup(c.End)
	return c
}

func seatIn(t *testing.T, c *Class, lecturer bool) testSeat {
	s := testSeat{c.sit(t.Context(), lecturer, false), t}
	s.Init()
	s.Update(tea.WindowSizeMsg{Width: 80, Height: 24})
	return s
}

// keys reports whether the last of them made the seat quit.
func (s testSeat) keys(names string) (quit bool) {
	for name := range strings.FieldsSeq(names) {
		_, cmd := s.Update(tuitest.Key(name))
		if quit = false; cmd != nil {
			msg := cmd()
			_, quit = msg.(tea.QuitMsg)
			s.Update(msg)
		}
	}
	return quit
}

func (s testSeat) text() string {
	return strings.Join(strings.Fields(ansi.Strip(s.frame().String())), " ")
}

func (s testSeat) shows(wanted ...string) {
	s.t.Helper()
	for _, text := range wanted {
		if !strings.Contains(s.text(), text) {
			s.t.Errorf("%q is not on the screen:\n%s", text, ansi.Strip(s.frame().String()))
		}
	}
}

// roused reports whether the seat has been woken since the last call.
func (s testSeat) roused() bool {
	select {
	case <-s.wake:
		return true
	default:
		return false
	}
}

func TestAStudentFollowsGoesOffAndComesBack(t *testing.T) {
	c := newTestClass(t)
	student, other := seatIn(t, c, false), seatIn(t, c, false)
	student.shows("No lecturer is here")
	lecturer := seatIn(t, c, true)
	lecturer.keys("1 enter right right")
	student.keys("right left m")
	student.shows("step 3 of 9", "Following")

	other.roused()
	student.keys("o right right")
	student.shows("step 5 of 9", "On your own")
	lecturer.shows("step 3 of 9", "2 students, 1 following", "abcd-2345")
	if other.roused() {
		t.Error("one student's keys cost another a frame")
	}
	if lecturer.keys("x l"); !other.roused() {
		t.Error("a follower was not woken")
	}
	student.shows("step 5 of 9")
	student.keys("F")
	student.shows("Sandbox", "lengthscale 0.15")
	student.keys("F")
	student.shows("step 5 of 9")
	student.keys("F o right l")
	student.shows("3 measurements", "lengthscale 0.2")
	other.shows("2 measurements", "lengthscale 0.15")
}

func TestTheClassIsAskedForTheNextPoint(t *testing.T) {
	c := newTestClass(t)
	lecturer, away := seatIn(t, c, true), seatIn(t, c, false)
	students := []testSeat{seatIn(t, c, false), seatIn(t, c, false), seatIn(t, c, false)}
	away.keys("o")
	lecturer.keys("1 enter c")
	for _, s := range append(students, lecturer) {
		if s.shows("1 measurement", "Where should the next point go?"); strings.Count(s.text(), "▼") > 1 || strings.Contains(s.text(), "truth") {
			t.Errorf("more than the legend has the answer:\n%s", s.frame())
		}
	}
	// The cursors begin at the start, 0.125. An arrow moves by the knob's step of 1/32, and up by four.
	students[0].keys("up enter")
	students[0].shows("Sent: x = 0.250")
	students[1].keys("enter up enter")
	students[2].keys("o up up up")
	away.shows("The lecturer asks for the next point")
	away.keys("F up up up up up up enter")
	lecturer.shows("3 of 4 have answered")
	lecturer.keys("enter")
	students[2].keys("enter")
	for _, s := range []testSeat{lecturer, students[2]} {
		s.shows("the class's 3 answers", "Their median is x = 0.250", "The band there reaches")
		if foot := regexp.MustCompile(`-1\.0┤.*`).FindString(ansi.Strip(s.frame().String())); !regexp.MustCompile(`┤\D+2\D+1\D+$`).MatchString(foot) {
			t.Errorf("two guesses at 0.25 and one at 0.875 are drawn as %q", foot)
		}
	}
	lecturer.keys("p enter")
	if last := lecturer.own.box.Step.Measurements[1]; last.X[0] != 0.25 {
		t.Errorf("the class's point is %v", last.X)
	}
	lecturer.shows("0 of 4 have answered")
	lecturer.keys("esc esc")
	students[0].shows("step 1 of 9", "Following")
}

func TestALecturerWhoComesBackGoesOnFromTheStage(t *testing.T) {
	c := newTestClass(t)
	first, student := seatIn(t, c, true), seatIn(t, c, false)
	first.keys("1 enter right")
	second := seatIn(t, c, true)
	second.keys("right")
	first.shows("step 3 of 9", "takes the lead")
	c.leave(first.seat)
	c.leave(second.seat)
	student.shows("step 3 of 9", "No lecturer is here")
	seatIn(t, c, true).keys("right")
	student.shows("step 4 of 9", "Following")
}

func TestTheHostIsAskedBeforeTheClassEnds(t *testing.T) {
	c := newTestClass(t)
	host := seatIn(t, c, true)
	host.hosting = true
	seatIn(t, c, false)
	if host.keys("q") {
		t.Error("q ended the class")
	}
	host.shows("End the class for 1 student?")
	if host.keys("n") || host.keys("esc") || !host.keys("y") {
		t.Error("only y should end the class")
	}
}

func TestOneStudentsWorkKeepsNoOtherWaiting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, running := newTestClass(t), make(chan struct{}, 100)
		endless := func(ctx context.Context) error {
			running <- struct{}{}
			<-ctx.Done()
			return ctx.Err()
		}
		greedy, ended := c.studentsWork(), make(chan error, 100)
		for range 20 {
			go func() { ended <- greedy(t.Context(), false, endless) }()
			go c.studentsWork()(t.Context(), true, endless)
		}
		synctest.Wait()
		start := time.Now()
		c.studentsWork()(t.Context(), false, func(context.Context) error { return nil })
		if waited := time.Since(start); waited > 0 || len(running) != 1+min(cap(c.slow), 20) {
			t.Errorf("a quick step waited %v, beside %d others", waited, len(running))
		}
		if err := <-ended; time.Since(start) != longestJob || !strings.Contains(err.Error(), "too busy") {
			t.Errorf("an endless step gave %v after %v", err, time.Since(start))
		}
	})
}

func TestAFloodOfKeysGetsAFifthOfTheTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const frame = 10 * time.Millisecond
		s, start := seatIn(t, newTestClass(t), false), time.Now()
		for n := 1; n <= 200; n++ {
			s.Update(tuitest.Key("down"))
			time.Sleep(frame)
			s.View()
			if took := time.Since(start); n == 20 && took != 20*frame || n == 200 && (took < 8900*time.Millisecond || took > 9100*time.Millisecond) {
				t.Errorf("%d keys took %v", n, took)
			}
		}
	})
}
