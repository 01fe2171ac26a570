package tui

import (
	"testing"
	"time"

	"github.com/vernier/vernier/sessions"
)

func TestTheBellRingsWhenTheRunComesToNeedAPerson(t *testing.T) {
	type snapshot = sessions.Snapshot
	const watching, away = time.Second, time.Minute
	running, asking := snapshot{State: sessions.Measuring}, snapshot{State: sessions.AwaitingApproval}
	for name, c := range map[string]struct {
		before, now snapshot
		sinceKey    time.Duration
		rings       bool
	}{
		"a halt, even under someone's eyes":  {running, snapshot{State: sessions.Halted, Reason: "no way back"}, watching, true},
		"a question with nobody there":       {running, asking, away, true},
		"the end of the budget":              {running, snapshot{State: sessions.Finished}, away, true},
		"a question just after an answer":    {running, asking, watching, false},
		"the same question again":            {asking, asking, away, false},
		"a pause that the operator asked":    {running, snapshot{State: sessions.Paused}, away, false},
		"an outage, which the run waits out": {running, snapshot{State: sessions.Waiting, Reason: "no beam"}, away, false},
		"the end of a replay":                {running, snapshot{State: sessions.Finished, Replay: &sessions.Playhead{}}, away, false},
	} {
		if got := ringsBell(&c.before, &c.now, c.sinceKey); got != c.rings {
			t.Errorf("%s: rings = %v", name, got)
		}
	}
}
