package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/catalog"
	"github.com/vernier/vernier/tui"
	"github.com/vernier/vernier/tui/learn"
)

// tour shows runs of built-in problems, one after another as the menu asks for them.
type tour struct {
	*runFlags
	run    *sessions.Run
	screen *tui.Tour
	// earlier lists the journals of the runs that were replaced.
	earlier []string
	// next is what has been chosen in place of the tour, which it ends; or nil.
	next func() error
}

// driveTour is drive for a built-in problem on the full screen.
func (f *runFlags) driveTour(config sessions.Config) error {
	ctx, stop := untilSignal()
	defer stop()
	run, err := sessions.Start(config)
	if err != nil {
		return err
	}
	t := &tour{runFlags: f, run: run, screen: newTourScreen(config.Definition, config.Journal)}
	if err = t.watch(ctx); errors.Is(err, tui.ErrInterrupted) {
		err = nil
	}
	for _, journal := range t.earlier {
		sayf("Earlier run: %s", journal)
	}
	t.run.Follow().Send(sessions.Stop{Interrupt: err == nil})
	if t.next != nil {
		t.run.Wait()
		stop()
		return t.next()
	}
	return f.conclude(t.run, err)
}

// watch returns when the present run has stopped, or can no longer be shown.
func (t *tour) watch(ctx context.Context) error {
	opts := tui.Options{ASCII: t.ascii, Silent: t.noBell}
	for ctx.Err() == nil && t.next == nil {
		client := t.run.Attach()
		choice, err := t.screen.Show(ctx, client, opts)
		client.Close()
		switch {
		case err != nil || choice == nil:
			return err
		case choice.Lesson != "":
			err = t.aside(func() error { return learn.Show(ctx, choice.Lesson, opts.ASCII) })
		case choice.SetUp:
			iv := newInterview("problem.yaml")
			if err = t.aside(func() error { return tui.SetUp(ctx, iv, opts) }); iv.Question() == nil {
				t.next = func() error { return followInterview(iv) }
			}
		case choice.Replay != "":
			if err = t.aside(func() error { return showReplay(ctx, choice.Replay, replayPace, opts.ASCII) }); err == (exit{status: statusInterrupted}) {
				err = tui.ErrInterrupted
			}
		case choice.Resume != "":
			t.next = func() error { return runCommandLine("resume", choice.Resume) }
		case choice.From != "":
			t.next = func() error { return runCommandLine("run", "--paused", "--from", choice.From) }
		case choice.Compare != nil:
			t.next = func() error { return compare(context.Background(), choice.Compare, opts.ASCII) }
		case choice.Race != nil:
			err = t.aside(func() error { _, err := tui.Race(ctx, *choice.Race, racePace, opts); return err })
		default:
			err = t.replace(choice)
		}
		if errors.Is(err, tui.ErrInterrupted) {
			return err
		} else if err != nil {
			t.screen.Notice = err.Error()
		}
	}
	return nil
}

// aside holds the run while something else has the screen, so that it is found as it was left.
func (t *tour) aside(visit func() error) error {
	control := t.run.Follow()
	defer control.Close()
	if s := <-control.Snapshots(); s != nil && (s.State == sessions.Thinking || s.State == sessions.Measuring || s.State == sessions.Waiting) {
		control.Send(sessions.Pause{})
		defer control.Send(sessions.Continue{})
	}
	return visit()
}

// replace ends the present run only once the chosen one has started.
func (t *tour) replace(choice *tui.Choice) error {
	simulation, err := builtin.New(choice.Problem, t.seed)
	if err != nil {
		return err
	}
	journal, err := catalog.NewJournal(choice.Problem)
	if err != nil {
		return fmt.Errorf("there is no place for a journal: %w", err)
	}
	run, err := sessions.Start(sessions.Config{
		Definition: withSafety(*simulation, !choice.Unsafe), Method: choice.Method, Seed: t.seed,
		Journal: journal, Attended: true, Pace: float64(t.pace),
	})
	if err != nil {
		return err
	}
	t.run.Follow().Send(sessions.Stop{})
	summary, _ := t.run.Wait() // its troubles were on the screen, and its journal holds what it measured
	t.run, t.screen, t.earlier = run, newTourScreen(simulation, journal), append(t.earlier, summary.Journal)
	return nil
}

// newTourScreen offers every run but the present one, whose journal is given.
func newTourScreen(simulation *objectives.Definition, journal string) *tui.Tour {
	return &tui.Tour{Simulation: simulation, Runs: func() []catalog.Run {
		runs, _ := catalog.List(context.Background()) // `vernier runs` says why there are none
		return slices.DeleteFunc(runs, func(run catalog.Run) bool { return run.Journal == journal })
	}}
}

func withSafety(def objectives.Definition, on bool) *objectives.Definition {
	def.Problem.Safe = def.Problem.Safe && on
	return &def
}
