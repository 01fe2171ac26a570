package cli

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/catalog"
	"github.com/vernier/vernier/tui"
)

// drive opens a run, shows it until it ends, and prints its outcome.
func (f *consoleFlags) drive(open func() (*sessions.Run, error)) error {
	signals := catchSignals()
	defer signal.Stop(signals)
	run, err := open()
	if err != nil {
		return err
	}
	control := run.Follow()
	go func() {
		<-signals
		control.Send(sessions.Stop{Interrupt: true})
		run.Wait()
		signal.Stop(signals) // all is safe now, so another signal may end a blocked write
	}()

	watchErr := f.watch(run)
	control.Send(sessions.Stop{Interrupt: watchErr == nil})
	return f.conclude(run, watchErr)
}

// conclude waits for a run that was told to stop, and prints its outcome.
func (f *consoleFlags) conclude(run *sessions.Run, watchErr error) error {
	summary, runErr := run.Wait()
	catalog.Note(summary)
	printErr := printSummary(summary, f.json)
	if f.json && summary.Evaluations < summary.Budget && !summary.Exhausted && summary.Stopping == "" {
		sayf("%s\n%s", listPosition(summary), howToGoOn(summary))
	}
	if err := errors.Join(runErr, watchErr); err != nil {
		return failed(err)
	}
	if summary.Interrupted {
		return exit{status: statusInterrupted}
	}
	return printErr
}

// watch returns when the run has stopped, or can no longer be shown.
func (f *consoleFlags) watch(run *sessions.Run) error {
	if f.host != nil {
		f.host.serve(run)
		return nil
	}
	if !f.attended() {
		return follow(run.Follow(), run.Definition())
	}
	client := run.Attach()
	defer client.Close()
	return tui.Run(context.Background(), client, tui.Options{ASCII: f.ascii, Silent: f.noBell})
}

// catchSignals lets a run end in good order. A hang-up that nohup has set aside stays ignored.
func catchSignals() chan os.Signal {
	// A broken pipe becomes a failed write. It is no reason to stop in itself: it may be a child's.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) {
		signal.Notify(signals, syscall.SIGHUP)
	}
	return signals
}
