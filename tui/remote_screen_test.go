package tui

import (
	"strings"
	"testing"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/tui/internal/tuitest"
)

var (
	dayShift   = access.User{Name: "day-shift", Key: "SHA256:day", Role: access.Operator, Screen: 1}
	nightShift = access.User{Name: "night-shift", Key: "SHA256:night", Role: access.Operator, Screen: 2}
)

// remoteTestScreen is a remote screen whose receipts arrive only when the test says so.
type remoteTestScreen struct {
	*testScreen
	screen   *remoteScreen
	receipts []receipt
}

func heldBy(holder access.User, s *sessions.Snapshot) *sessions.Snapshot {
	s.Roster = access.Roster{Users: []access.User{dayShift, nightShift}, InControl: holder, Handover: holder.Name + " took control"}
	return s
}

func newRemoteTestScreen(user access.User, s *sessions.Snapshot) *remoteTestScreen {
	d := &remoteTestScreen{testScreen: newTestScreen(s, 100, 30, Options{})}
	*d.gate = gate{now: d.gate.now}
	d.screen = newRemoteScreen(d.model, user)
	d.screen.track = func(r receipt) { d.receipts = append(d.receipts, r) }
	d.tell(s)
	return d
}

func (d *remoteTestScreen) tell(msg tea.Msg) {
	d.screen.Update(msg)
	d.screen.View()
}

func (d *remoteTestScreen) press(names string) {
	for name := range strings.FieldsSeq(names) {
		d.wait(time.Second)
		d.tell(tuitest.Key(name))
	}
}

func TestAnApprovalCountsOnlyOnceTheStepHasArrived(t *testing.T) {
	d := newRemoteTestScreen(dayShift, heldBy(dayShift, waiting(1)))
	d.wait(time.Second)
	d.tell(heldBy(dayShift, waiting(2)))
	d.tell(d.receipts[0])
	d.press("y y")
	d.wait(time.Second)
	d.tell(d.receipts[1])
	d.tell(tuitest.Key("y"))
	d.hasSent(t)
	d.press("y")
	d.hasSent(t, sessions.Approve{ID: 2})
}

func TestLeavingIsNotStopping(t *testing.T) {
	for state := range sessions.Stopped {
		for _, keys := range []string{"ctrl+c", "e ctrl+c", "? ctrl+c", "? q", "q", "Q q", "Q ctrl+c"} {
			d := newRemoteTestScreen(dayShift, heldBy(dayShift, inState(tuitest.Sample(3, 2, 30), state)))
			d.press(keys)
			if !d.remote.left || d.sent != nil {
				t.Errorf("state %d, keys %q: left is %v, and sent %v", state, keys, d.remote.left, d.sent)
			}
		}
	}
	d := newRemoteTestScreen(dayShift, heldBy(dayShift, inState(tuitest.Sample(3, 2, 30), sessions.Paused)))
	d.press("Q n Q")
	d.hasSent(t)
	d.press("y")
	d.hasSent(t, sessions.Stop{})
}

func TestATakeoverIsConfirmedAndClosesTheLosersQuestion(t *testing.T) {
	paused := func(holder access.User) *sessions.Snapshot {
		return heldBy(holder, inState(tuitest.Sample(3, 2, 30), sessions.Paused))
	}
	night := newRemoteTestScreen(nightShift, paused(dayShift))
	night.press("space")
	night.shows(t, "STANDING BY", "press T")
	night.press("T y")
	night.hasSent(t, sessions.TakeControl{})

	day := newRemoteTestScreen(dayShift, paused(dayShift))
	day.press("Q")
	day.tell(paused(nightShift))
	day.shows(t, "night-shift took control from you")
	day.press("y")
	day.hasSent(t)
}
