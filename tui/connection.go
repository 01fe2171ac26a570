package tui

import (
	"context"
	"slices"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/sessions/plots"
)

// framePeriod is the least time between two snapshots, so that drawing never starves a fast run.
const framePeriod = 50 * time.Millisecond

// settleTime is how long a busy run is given to finish its step before that is drawn.
const settleTime = 80 * time.Millisecond

// connection is a screen's link to its run: snapshots come in, and commands and requests go out.
type connection struct {
	client sessions.Client
	// snap is the newest snapshot, and nil before the first.
	snap *sessions.Snapshot
	// user is nil at a local screen.
	user *access.User
	// refused is told why a command was not sent.
	refused func(why string)
	// wanted are the pictures that this frame has asked for, and requested those of the last one.
	wanted, requested []plots.Request
}

// nextSnapshot delivers a *sessions.Snapshot after a delay, or quits once there are no more.
func (c *connection) nextSnapshot(ctx context.Context, delay time.Duration) tea.Cmd {
	return func() tea.Msg {
		time.Sleep(delay)
		select {
		case s, ok := <-c.client.Snapshots():
			if ok {
				return c.settle(s)
			}
		case <-ctx.Done():
		}
		return tea.Quit()
	}
}

// settle waits briefly for a newer snapshot, to skip the states within a step that nobody could read. A state that
// waits for the operator is drawn at once.
func (c *connection) settle(s *sessions.Snapshot) *sessions.Snapshot {
	deadline := time.After(settleTime)
	for s.State == sessions.Thinking || s.State == sessions.Measuring {
		select {
		case newer, ok := <-c.client.Snapshots():
			if !ok {
				return s
			}
			s = newer
		case <-deadline:
			return s
		}
	}
	return s
}

// inControl reports whether this screen may act on the run. A local screen always may.
func (c *connection) inControl() bool {
	return c.user == nil || c.snap != nil && c.snap.Roster.InControl.Screen == c.user.Screen
}

// send passes a command to the run. The run would ignore one from a user who is not in control, so
// that is explained here instead.
func (c *connection) send(command sessions.Command) {
	if _, taking := command.(sessions.TakeControl); taking || c.inControl() {
		c.client.Send(command)
	} else {
		c.refuse()
	}
}

// refuse tells a remote user who is not in control why they cannot act.
func (c *connection) refuse() {
	if c.user.Role == access.Operator {
		c.refused("You are not in control: press T to take it.")
	} else {
		c.refused("You are a viewer: you can request, but change nothing.")
	}
}

// picture serves views.Frame.Picture, and notes what was asked for.
func (c *connection) picture(request plots.Request) *plots.Plot {
	if !slices.Contains(c.wanted, request) {
		c.wanted = append(c.wanted, request)
	}
	if picture := c.snap.Plots[request]; picture != nil {
		return picture
	}
	return &plots.Plot{}
}

// requestPictures ends a frame. It tells the run which pictures the frame asked for, if they have changed.
func (c *connection) requestPictures() {
	if !slices.Equal(c.wanted, c.requested) {
		c.client.Plot(c.wanted...)
	}
	c.wanted, c.requested = nil, c.wanted
}
