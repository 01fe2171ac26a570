package tui

import (
	"strings"
	"testing"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
)

var (
	dayShift   = sessions.Guest{Name: "day-shift", Role: sessions.Operator, Seat: 1}
	nightShift = sessions.Guest{Name: "night-shift", Role: sessions.Operator, Seat: 2}
)

// farDesk is a remote screen whose receipts arrive only when the test says so.
type farDesk struct {
	*desk
	visit    *visit
	receipts []receipt
}

func heldBy(holder sessions.Guest, s *sessions.Snapshot) *sessions.Snapshot {
	s.Company = sessions.Company{Guests: []sessions.Guest{dayShift, nightShift}, InControl: holder, Handover: holder.Name + " took control"}
	return s
}

func newFarDesk(guest sessions.Guest, s *sessions.Snapshot) *farDesk {
	d := &farDesk{desk: newDesk(s, 100, 30, Options{})}
	d.gate = gate{}
	d.visit = newVisit(d.model, guest)
	d.visit.track = func(r receipt) { d.receipts = append(d.receipts, r) }
	d.tell(s)
	return d
}

func (d *farDesk) tell(msg tea.Msg) {
	d.visit.Update(msg)
	d.visit.View()
}

func (d *farDesk) press(names string) {
	for name := range strings.FieldsSeq(names) {
		d.wait(time.Second)
		d.tell(keyNamed(name))
	}
}

func TestAnApprovalCountsOnlyOnceTheStepHasArrived(t *testing.T) {
	d := newFarDesk(dayShift, heldBy(dayShift, waiting(1)))
	d.wait(time.Second)
	d.tell(heldBy(dayShift, waiting(2)))
	d.tell(d.receipts[0])
	d.press("y y")
	d.wait(time.Second)
	d.tell(d.receipts[1])
	d.tell(keyNamed("y"))
	d.hasSent(t)
	d.press("y")
	d.hasSent(t, sessions.Approve{ID: 2})
}

func TestLeavingIsNotStopping(t *testing.T) {
	for state := range sessions.Stopped {
		for _, keys := range []string{"ctrl+c", "e ctrl+c", "? ctrl+c", "? q", "q", "Q q", "Q ctrl+c"} {
			d := newFarDesk(dayShift, heldBy(dayShift, inState(sample(3, 2, 30), state)))
			if d.press(keys); !d.seat.left || d.sent != nil {
				t.Errorf("state %d, keys %q: left is %v, and sent %v", state, keys, d.seat.left, d.sent)
			}
		}
	}
	d := newFarDesk(dayShift, heldBy(dayShift, inState(sample(3, 2, 30), sessions.Paused)))
	d.press("Q n Q")
	d.hasSent(t)
	d.press("y")
	d.hasSent(t, sessions.Stop{})
}

func TestATakeoverIsConfirmedAndClosesTheLosersQuestion(t *testing.T) {
	paused := func(holder sessions.Guest) *sessions.Snapshot {
		return heldBy(holder, inState(sample(3, 2, 30), sessions.Paused))
	}
	night := newFarDesk(nightShift, paused(dayShift))
	night.press("space")
	night.shows(t, "STANDING BY", "press T")
	night.press("T y")
	night.hasSent(t, sessions.TakeControl{})

	day := newFarDesk(dayShift, paused(dayShift))
	day.press("Q")
	day.tell(paused(nightShift))
	day.shows(t, "night-shift took control from you")
	day.press("y")
	day.hasSent(t)
}
