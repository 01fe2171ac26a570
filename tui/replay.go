package tui

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/views"
)

// replayControls are the keys of a replay. They move the playhead, and none acts on a machine.
type replayControls struct {
	run    *connection
	dialog *dialog
	tabs   *views.Tabs
}

// replayHelp rewords, by label, the help of keys that do less or something else in a replay.
var replayHelp = map[string]string{
	"tab": "next view (or its number)",
	"↑ ↓": "scroll (or pgup pgdown)",
	"q":   "leave the replay",
}

// keys returns the replay's keys, followed by those that it has in common with a live run.
func (r replayControls) keys(common []widget.Binding) keyTable {
	s := r.run.snap
	playing := s.Replay.Playing
	skip := func(by int, back ...string) func(tea.KeyPressMsg) {
		return func(key tea.KeyPressMsg) {
			steps := by
			if slices.Contains(back, key.String()) {
				steps = -by
			}
			r.seek(sessions.Skip{By: steps})
		}
	}
	playHint, toggle := "play", sessions.Command(sessions.Continue{})
	if playing {
		playHint, toggle = "pause", sessions.Pause{}
	}
	first := []widget.Binding{
		{Keys: "left right s", Label: "← →", Help: "one measurement back, or on", Hint: "step", Do: skip(1, "left")},
		{
			Keys: "space p", Label: "space", Help: "play, or pause (p does too)", Hint: playHint,
			Do: widget.Do(func() { r.seek(toggle) }),
		},
		paceBinding(r.run, r.dialog, "play faster, slower", playing),
		{Keys: "g", Label: "g", Help: "go to a measurement by its number", Hint: "go to", Do: widget.Do(r.askPosition)},
		{
			Keys: "< > , . shift+left shift+right", Label: ", .", Help: "ten back, or on (shift with an arrow too)", Hint: "ten",
			Do: skip(10, "<", ",", "shift+left"),
		},
		{
			Keys: "[ ]", Label: "[ ]", Help: "to the start of the last line, or the next", Hint: "line", Off: !snapshot.HasLines(s),
			Do: func(key tea.KeyPressMsg) { r.seek(sessions.SkipLine{Back: key.Text == "["}) },
		},
	}
	rest := []widget.Binding{{
		Keys: "home end", Label: "home end", Help: "to the start, or the end (the Log scrolls)",
		Hint: "jump", Off: r.tabs.Front(s).Name() == views.LogTab,
		Do: func(key tea.KeyPressMsg) {
			to := 0
			if key.String() == "end" {
				to = s.Replay.Length
			}
			r.seek(sessions.Seek{To: to})
		},
	}}
	for _, b := range common {
		b.Help = cmp.Or(replayHelp[b.Label], b.Help)
		rest = append(rest, b)
	}
	return keyTable{first, rest}
}

// seek moves the playhead, and lets a log that was scrolled back follow it again.
func (r replayControls) seek(command sessions.Command) {
	r.tabs.FollowLog()
	r.run.send(command)
}

func (r replayControls) askPosition() {
	length := r.run.snap.Replay.Length
	p := &prompt{title: "Go to", verb: "go", input: &input{placeholder: strconv.Itoa(r.run.snap.Evaluations)}}
	p.text = fmt.Sprintf("Show the run after how many measurements? It has %d.", length)
	p.accept = func() error {
		to, err := strconv.Atoi(p.input.value())
		if err != nil || to < 0 || to > length {
			return fmt.Errorf("type a whole number from 0 to %d, not %q", length, p.input.value())
		}
		r.seek(sessions.Seek{To: to})
		return nil
	}
	r.dialog.prompt = p
}

func replayStatus(s *sessions.Snapshot) (state string, style canvas.Style, why string) {
	switch {
	case s.Replay.Rebuilding:
		why = "Rebuilding the model."
	case s.Evaluations == s.Replay.Length && s.Replay.Playing: // only in an animation, which has no keys
		why = "The end."
	case s.Evaluations == s.Replay.Length:
		why = "The end. Space plays it from the start."
	case s.Next != nil:
		why = fmt.Sprintf("Step %d: %s.", s.Evaluations+1, s.Next.Why)
	}
	tone := canvas.Accent
	if s.Replay.Playing {
		tone = canvas.Good
	}
	return "REPLAY", tone, why
}

// recordedAt is when the newest result shown came in, or "" if that is not known.
func recordedAt(s *sessions.Snapshot) string {
	all := s.Measurements
	if s.Replay == nil || len(all) == 0 || all[len(all)-1].Time.IsZero() {
		return ""
	}
	return all[len(all)-1].Time.Format("2006-01-02 15:04:05")
}
