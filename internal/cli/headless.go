package cli

import (
	"fmt"
	"time"

	"github.com/vernier/vernier/internal/printable"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
)

const (
	// progressEvery is the least time between two lines of progress.
	progressEvery = time.Second
	// outputBurst is the most lines of the evaluator's own that are passed on in that time.
	outputBurst = 50
	// waitingEvery is the time between two reminders that the machine is not ready.
	waitingEvery = 30 * time.Second
	// A measurement says what it waits for once it has lasted awaitingAfter, and then every awaitingEvery.
	awaitingAfter = 3 * time.Second
	awaitingEvery = 10 * time.Second
)

// printer writes a headless run's progress to standard error.
type printer struct {
	// broken is set once standard error is gone.
	broken bool
	// timed has each line begin with the time, as in a server's log.
	timed               bool
	serial, evaluations int
	underWay            int
	began               time.Time
	reported, burstFrom time.Time
	burst               int
	// reminded is when a measurement last said what it waits for.
	reminded time.Time
}

// follow reports on a run until it stops or nobody reads the reports any more.
func follow(client sessions.Client, def *objectives.Definition) error {
	defer client.Close()
	p := printer{began: time.Now()}
	typist := typist{client: client, def: def}
	s := <-client.Snapshots()
	if !s.InProcedure() {
		p.sayf("tuning %s with %s: budget %d, seed %d", s.Problem.Name, s.Method, s.Budget, s.Seed)
	}
	p.sayf("journal: %s", s.Journal)
	// A result that came too soon after the last line is reported on a tick, even if the next hangs.
	ticks := time.NewTicker(progressEvery)
	defer ticks.Stop()
	for {
		p.events(s)
		p.progress(s)
		if s.State == sessions.Stopped || p.broken {
			return nil
		}
		select {
		case s = <-client.Snapshots():
		case <-ticks.C:
		case line, ok := <-typist.await(s):
			if !ok {
				return errInputEnded
			}
			typist.answer(s.Next, line)
		}
	}
}

func (p *printer) sayf(format string, args ...any) {
	line := printable.Line(fmt.Sprintf(format, args...))
	if p.timed {
		line = time.Now().Format(time.DateTime) + " " + line
	}
	if sayf("%s", line) != nil {
		p.broken = true
	}
}

func (p *printer) events(s *sessions.Snapshot) {
	if len(s.Events) == 0 {
		return
	}
	for _, event := range s.Events[max(p.serial+1-s.Events[0].Serial, 0):] {
		switch p.serial = event.Serial; event.Kind {
		case sessions.Output:
			p.output(event.Text)
		case sessions.Warning:
			p.sayf("warning: %s", event.Signed())
		default:
			p.sayf("%s", event.Signed())
		}
	}
}

func (p *printer) output(line string) {
	if time.Since(p.burstFrom) >= progressEvery {
		p.burstFrom, p.burst = time.Now(), 0
	}
	if p.burst++; p.burst <= outputBurst {
		p.sayf("  | %s", line)
	} else if p.burst == outputBurst+1 {
		p.sayf("  | (more of the evaluator's output is left out)")
	}
}

func (p *printer) progress(s *sessions.Snapshot) {
	if s.State == sessions.Waiting && time.Since(p.reported) >= waitingEvery && time.Since(s.Outage.Since) >= waitingEvery {
		p.reported = time.Now()
		p.sayf("%d/%d  %s", s.Evaluations, s.Budget, s.Reason)
	}
	if lasted := time.Since(s.SentAt); s.Awaiting != "" && lasted >= awaitingAfter && time.Since(p.reminded) >= awaitingEvery {
		p.reminded = time.Now()
		p.sayf("%d/%d  waiting for %s: %s", s.Evaluations, s.Budget, lasted.Round(time.Second), s.Awaiting)
	}
	due := s.Manual || s.State == sessions.Stopped || time.Since(p.reported) >= progressEvery
	refilled := s.UnderWay != p.underWay && time.Since(p.began) >= progressEvery
	if !due || s.Evaluations == p.evaluations && !refilled {
		return
	}
	p.evaluations, p.underWay, p.reported = s.Evaluations, s.UnderWay, time.Now()
	line := fmt.Sprintf("%d/%d", s.Evaluations, s.Budget)
	if n := len(s.Measurements); n > 0 && s.Measurements[n-1].Failure == "" && !s.Problem.Several() {
		m, name := &s.Measurements[n-1], s.Problem.Objective.Name
		line += fmt.Sprintf("  %s %s", name, s.ObjectiveText(m.Readings[name]))
		if m.Suspect != "" {
			line += " (suspect)"
		}
	}
	if s.Best != nil && s.Problem.Several() {
		line += fmt.Sprintf("  %d on the front, best %s", len(s.Best.Front), sessions.DescribeTradeoff(s.Problem, s.Best.Objectives))
	} else if s.Best != nil {
		line += "  best " + s.ObjectiveText(s.Best.Objective)
	}
	if s.UnderWay > 0 {
		line += fmt.Sprintf("  %d under way", s.UnderWay)
	}
	if s.Failed > 0 {
		line += fmt.Sprintf("  %d failed", s.Failed)
	}
	if s.Void > 0 {
		line += fmt.Sprintf("  %d void", s.Void)
	}
	if s.Violations > 0 {
		line += fmt.Sprintf("  %d past a limit", s.Violations)
	}
	p.sayf("%s", line)
}
