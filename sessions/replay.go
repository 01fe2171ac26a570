package sessions

import (
	"context"
	"slices"
	"time"
)

// Playhead is where a replay stands. Its position is the snapshot's Evaluations.
type Playhead struct {
	// Length is the number of results in the journal.
	Length  int
	Playing bool
	// Rebuilding is true while the model, and all that is drawn from it, is still to come.
	Rebuilding bool
}

// Commands that only a replay obeys. It also takes Pause, Continue, SetPace and Stop, and no other.
type (
	// Seek goes to the moment when so many results were in.
	Seek struct{ To int }
	// Skip moves by some measurements; backwards if By is negative.
	Skip struct{ By int }
	// SkipLine moves to the start of the next line, or of the one before.
	SkipLine struct{ Back bool }
)

func (Seek) command()     {}
func (Skip) command()     {}
func (SkipLine) command() {}

// patience is how long a seek waits for the model before it shows the record without it.
const patience = 120 * time.Millisecond

// replay is the loop behind a replay's client. It holds neither an evaluator nor an open file.
type replay struct {
	*tape
	hub     *hub
	at      int
	playing bool
	pace    float64
	looks   []Look

	// stage is the method in use at the position; picture is what it shows there, once known.
	stage   *stage
	picture *picture
	// stale is true until a job has been started for the present position and looks.
	stale  bool
	job    chan *picture
	cancel context.CancelFunc
	// overdue shows the record without the model, and due plays the next step.
	overdue, due <-chan time.Time
}

// Replay opens a journal, even one that a run holds, at its end. Its snapshots show the run as it
// stood at the playhead, with the model rebuilt from the results until then. Send it Stop to end it.
func Replay(path string, pace float64) (Client, error) {
	t, err := loadTape(path)
	if err != nil {
		return nil, err
	}
	r := &replay{tape: t, hub: newHub(), at: -1, pace: pace, cancel: func() {}}
	r.seek(t.length())
	r.hub.publish(r.snapshot())
	client := r.hub.attach(true)
	go r.loop()
	return client, nil
}

func (r *replay) loop() {
	defer func() { r.cancel() }()
	for r.listen() {
		if r.stale && r.job == nil {
			r.rebuild()
		}
		if r.playing && r.picture != nil && r.due == nil {
			r.due = time.After(time.Duration(r.pace * float64(time.Second)))
		}
		select {
		case <-r.hub.wake:
		case picture := <-r.job:
			if r.job = nil; !r.stale {
				r.picture, r.overdue = picture, nil
				r.hub.publish(r.snapshot())
			}
		case <-r.overdue:
			r.overdue = nil
			r.hub.publish(r.snapshot())
		case <-r.due:
			// A slow model slows the playing, which is better than a flicker at each step.
			r.seek(r.at + 1)
			r.overdue = time.After(10 * patience)
		}
	}
	last := r.snapshot()
	last.State = Stopped
	r.hub.publish(last)
}

// listen obeys the client, and reports whether it is still there.
func (r *replay) listen() bool {
	commands, _, watched, looks := r.hub.take()
	if !slices.Equal(looks, r.looks) {
		r.looks, r.stale = looks, true
		if r.picture != nil {
			r.cancel()
		}
	}
	for _, command := range commands {
		switch c := command.(type) {
		case Stop:
			return false
		case Seek:
			r.playing = false
			r.seek(c.To)
		case Skip:
			r.playing = false
			r.seek(r.at + min(max(c.By, -r.length()), r.length()))
		case SkipLine:
			r.playing = false
			r.seek(r.lineFrom(r.at, c.Back))
		case Pause:
			r.playing = false
		case Continue:
			if r.playing = r.length() > 0; r.at == r.length() {
				r.seek(0)
			}
		case SetPace:
			r.pace = min(max(c.Seconds, 0), MaxPace)
		}
		r.due = nil
	}
	if len(commands) > 0 && (r.picture != nil || r.overdue == nil) {
		r.hub.publish(r.snapshot())
	}
	return watched
}

func (r *replay) seek(to int) {
	to = min(max(to, 0), r.length())
	r.playing, r.due = r.playing && to < r.length(), nil
	if to == r.at {
		return
	}
	r.cancel()
	r.at, r.picture, r.stale = to, nil, true
	if r.overdue == nil {
		r.overdue = time.After(patience)
	}
	if r.stage == nil || r.stage.revision != r.cues[to].revision {
		r.stage = newStage(r.rewind(to))
	}
}

// rebuild has the picture worked out beside the loop, by one job at a time.
func (r *replay) rebuild() {
	r.cancel()
	ctx, cancel := context.WithCancel(context.Background())
	job, stage, at, looks := make(chan *picture, 1), r.stage, r.at, r.looks
	r.job, r.cancel, r.stale = job, cancel, false
	go func() { job <- stage.show(ctx, r.tape, at, looks) }()
}
