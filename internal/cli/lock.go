package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/sessions/asktell"
	"github.com/vernier/vernier/sessions/journal"
)

// lockFlags are what the commands share that take turns at a journal.
type lockFlags struct{ wait paceValue }

func (f *lockFlags) register(cmd *cobra.Command) {
	f.wait = 20
	cmd.Flags().Var(&f.wait, "wait", "how long to wait while another process holds the journal")
}

func (f *lockFlags) patience() time.Duration {
	return time.Duration(float64(f.wait) * float64(time.Second))
}

func (f *lockFlags) explain(err error) error {
	if errors.Is(err, journal.ErrInUse) {
		return fmt.Errorf("%w. Nothing was done; --wait allows more than %s", err, f.patience())
	}
	return err
}

// use holds the journal for one piece of work. What that returns is printed only once the journal
// is durable and free again.
func (f *lockFlags) use(ctx context.Context, config asktell.Config, work func(*asktell.Run) (output func() error, err error)) error {
	if config.Journal == "" {
		return errors.New("the journal's name is empty: name a file")
	}
	config.Wait = f.patience()
	config.Remind = func() { sayf("note: waiting for another process to let go of %s", config.Journal) }
	run, err := asktell.Open(ctx, config)
	switch {
	case errors.Is(err, fs.ErrNotExist) && config.Definition == nil:
		return fmt.Errorf("there is no journal %s: start it with `vernier ask %s --problem FILE`", config.Journal, quote(config.Journal))
	case err != nil:
		return f.explain(err)
	}
	output, err := work(run)
	closeErr := run.Close()
	sayNotices(run.Notices())
	if closeErr != nil {
		return failed(closeErr)
	}
	if output != nil {
		if err := output(); err != nil {
			return err
		}
	}
	return err
}
