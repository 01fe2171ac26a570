package sessions

import (
	"testing"
	"time"

	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

func TestARuleEndsTheSearchAndASafeRunStillParks(t *testing.T) {
	for rule, want := range map[string][]float64{
		"reaches: 6": {2, 3, 7},
		"stalls: 2":  {2, 3, 7, 4, 5, 7},
		"after: 1ns": {2},
	} {
		g := newRig(t, plainProblem+limit+"stop: {"+rule+"}", 30, 3, 7, 4, 5, 6, 8)
		if s := g.start().end(""); s.Stopping == "" || s.Exhausted || !s.AtBest {
			t.Errorf("%s: %+v", rule, s)
		}
		g.wantSent(want...)
		g.resume(0).end("")
		g.wantSent(want...)
	}
}

func TestMoreBudgetLiftsAValueThatWasReached(t *testing.T) {
	g := newRig(t, plainProblem+"stop: {reaches: 6}", 30, 7, 4)
	g.start().end("")
	if s := g.resume(31).end(""); s.Stopping != "" {
		t.Errorf("got %+v", s)
	}
	g.wantSent(2, 7, 4)
}

func TestTimeBetweenAStopAndAResumeDoesNotCount(t *testing.T) {
	w, start := newWorld(1, nil), time.Unix(0, 0)
	r := record.New("", w.header, w.def)
	for _, e := range []struct {
		action string
		at     time.Duration
	}{{"pause", 0}, {"stop", time.Minute}, {journal.Resume, time.Hour}} {
		if err := r.Apply(journal.Entry{Kind: journal.Action, Action: e.action, Time: start.Add(e.at)}); err != nil {
			t.Fatal(err)
		}
	}
	if got := r.Elapsed(start.Add(time.Hour + time.Second)); got != time.Minute+time.Second {
		t.Errorf("the run has taken %s", got)
	}
}

func TestAWithdrawnBestValueDoesNotHideLaterGains(t *testing.T) {
	g := newRig(t, plainProblem+"noise: {y: 0}\nstop: {stalls: 3}", 30, 3, 4, 5, 6, 8, 9, 10, 11, 12, 13, 14).importing("x,y\n7,100\n1,1\n")
	if s := g.start().end(""); s.Stopping != "" || s.Best.X[0] != 14 {
		t.Errorf("the run ended at %v, because %s", s.Best.X, s.Stopping)
	}
}
