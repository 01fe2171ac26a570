// Package replay shows a recorded run as it stood at any moment, through the same client as a live
// one. It holds no evaluator, and never writes to the journal.
package replay

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/plots"
)

// A seek waits seekPatience for the model before it shows the record without it. Playing waits
// longer: a slow model slows it, which is better than a flicker at each step.
const (
	seekPatience = 120 * time.Millisecond
	playPatience = 10 * seekPatience
)

// player is the loop behind a replay's client.
type player struct {
	*timeline
	hub      *sessions.Hub
	at       int
	playing  bool
	pace     float64
	requests []plots.Request

	// model is the method in use at the position; view is what it shows there, once known.
	model *model
	view  *view
	// stale is true until a job has been started for the present position and requests.
	stale  bool
	job    chan *view
	cancel context.CancelFunc
	// left is nil unless the timeline is still on its way to the position. It is then what was shown before.
	left *sessions.Snapshot
	// overdue shows the record without the model, and due plays the next step.
	overdue, due <-chan time.Time
}

// Open opens a journal, even one that a run holds, at its end. Its snapshots show the run as it
// stood at the playhead, with the model rebuilt from the results until then. Send it Stop to end it.
func Open(path string, pace float64) (sessions.Client, error) {
	t, err := loadTimeline(path)
	if err != nil {
		return nil, err
	}
	p := &player{timeline: t, hub: sessions.NewHub(), at: -1, pace: pace, cancel: func() {}}
	p.seek(t.length())
	p.hub.Publish(p.snapshot())
	client := p.hub.Attach(true)
	go p.loop()
	return client, nil
}

func (p *player) loop() {
	defer func() { p.cancel(); p.stop() }()
	for p.listen() {
		if p.left != nil && p.err == nil {
			p.readTowards()
			p.hub.Publish(p.snapshot())
			continue
		}
		if p.stale && p.job == nil && p.left == nil {
			p.rebuild()
		}
		if p.playing && p.view != nil && p.due == nil {
			p.due = time.After(time.Duration(p.pace * float64(time.Second)))
		}
		select {
		case <-p.hub.Wake():
		case view := <-p.job:
			p.job = nil
			if !p.stale {
				p.view, p.overdue = view, nil
				p.hub.Publish(p.snapshot())
			}
		case <-p.overdue:
			p.overdue = nil
			p.hub.Publish(p.snapshot())
		case <-p.due:
			p.seek(p.at + 1)
			p.overdue = time.After(playPatience)
		}
	}
	last := p.snapshot()
	last.State = sessions.Stopped
	p.hub.Publish(last)
}

// listen carries out the client's commands, and reports whether it is still attached.
func (p *player) listen() bool {
	in := p.hub.Take()
	if !slices.Equal(in.Plots, p.requests) {
		p.requests, p.stale = in.Plots, true
		if p.view != nil {
			p.cancel()
		}
	}
	for _, order := range in.Orders {
		if _, stops := order.Command.(sessions.Stop); stops {
			return false
		}
		p.obey(order.Command)
		p.due = nil
	}
	if len(in.Orders) > 0 && (p.view != nil || p.overdue == nil) {
		p.hub.Publish(p.snapshot())
	}
	return in.Watched
}

func (p *player) obey(command sessions.Command) {
	switch c := command.(type) {
	case sessions.Seek:
		p.playing = false
		p.seek(c.To)
	case sessions.Skip:
		p.playing = false
		p.seek(p.at + min(max(c.By, -p.length()), p.length()))
	case sessions.SkipLine:
		p.playing = false
		p.seek(p.lineFrom(p.at, c.Back))
	case sessions.Pause:
		p.playing = false
	case sessions.Continue:
		p.playing = p.length() > 0
		if p.at == p.length() {
			p.seek(0)
		}
	case sessions.SetPace:
		p.pace = c.Bounded()
	}
}

func (p *player) seek(to int) {
	to = min(max(to, 0), p.length())
	p.playing, p.due = p.playing && to < p.length(), nil
	if to == p.at {
		return
	}
	if p.cancel(); p.left == nil && !p.holds(to) {
		p.left = p.snapshot()
	}
	p.at, p.view, p.stale = to, nil, true
	if p.overdue == nil {
		p.overdue = time.After(seekPatience)
	}
	if p.holds(to) {
		p.arrive()
	}
}

// readTowards reads a stretch of the journal on the way to the position. Commands are obeyed between two.
func (p *player) readTowards() {
	if p.approach(p.at) && p.err == nil {
		p.at = min(p.at, p.length()) // the file may have been cut meanwhile
		p.arrive()
	}
}

func (p *player) arrive() {
	if p.left = nil; p.model == nil || p.model.revision != p.frame(p.at).setup.Revision {
		p.model = newModel(p.recordAt(p.at))
	}
}

func (p *player) describeReading() string {
	if p.err != nil {
		return "the replay cannot go on, since it could not read the journal again: " + p.err.Error()
	}
	return fmt.Sprintf("reading the journal as far as step %d: now at %d", p.at, p.thinned)
}

// rebuild has the view worked out beside the loop, by one job at a time.
func (p *player) rebuild() {
	p.cancel()
	ctx, cancel := context.WithCancel(context.Background())
	job, work := make(chan *view, 1), p.model.viewAt(p.timeline, p.at, p.requests)
	p.job, p.cancel, p.stale = job, cancel, false
	go func() { job <- work(ctx) }()
}

func (p *player) snapshot() *sessions.Snapshot {
	if p.left != nil {
		s := *p.left
		s.Replay, s.Warnings = &sessions.Playhead{Length: p.length(), Playing: p.playing, Rebuilding: true}, []string{p.describeReading()}
		return &s
	}
	frame := p.frame(p.at)
	s := sessions.NewSnapshot(p.recordAt(p.at), p.model.plan)
	s.Replay = &sessions.Playhead{Length: p.length(), Playing: p.playing, Rebuilding: p.view == nil}
	s.State, s.Pace, s.Offers = sessions.Paused, p.pace, p.model.offered
	s.Events = frame.events
	if next := frame.next; next != nil {
		s.Next = &guard.Step{ID: next.ID, X: next.X, Why: next.Why, Expected: next.Expected}
	}
	if p.at == p.length() {
		for _, notice := range p.Record.Notices {
			s.Warnings = append(s.Warnings, "at "+notice) // a warning gets a capital, which a path must not
		}
	}
	if v := p.view; v != nil {
		s.Best, s.Line, s.Slices, s.Plots, s.Warnings = v.best, v.line, v.slices, v.plots, append(s.Warnings, v.warnings...)
	}
	return s
}
