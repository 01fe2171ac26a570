package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/vernier/vernier/sessions"
)

// interruptible lets a signal end the opening of a run, which may wait for a machine that does not
// answer. It points ctx, the Context of the run's configuration, at the signal.
func interruptible(ctx *context.Context, open func() (*sessions.Run, error)) func() (*sessions.Run, error) {
	return func() (*sessions.Run, error) {
		signalled, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
		defer stop()
		*ctx = signalled
		run, err := open()
		if err != nil && signalled.Err() != nil {
			return nil, exit{status: statusInterrupted}
		}
		return run, err
	}
}
