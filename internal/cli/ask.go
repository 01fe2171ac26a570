package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/asktell"
	"github.com/vernier/vernier/sessions/journal"
)

// statusFinished is not 0, so that a script's loop ends without looking at the output.
const statusFinished = 3

func askCommand() *cobra.Command {
	var search methodFlags
	var lock lockFlags
	var overrides problemFlags
	var problem string
	var seed uint64
	cmd := &cobra.Command{
		Use:   "ask JOURNAL",
		Short: "Print the next settings for a script to measure",
		Long: "Print the next settings to measure, as {\"id\": 7, \"x\": {...}}: the same ones until `vernier tell`\n" +
			"answers them. The first call creates the journal from --problem. No evaluator is started.\n" +
			"Once the run is finished it prints {\"done\": true, ...} and exits with status 3.",
		Example: "  vernier ask run.jsonl --problem problem.yaml --budget 40\n  vernier tell run.jsonl 1 '{\"energy\": 512, \"loss\": 0.3}'\n  vernier ask run.jsonl",
		Args:    oneArgument(journalArgument),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			config := asktell.Config{
				Journal: args[0], Method: search.method, Settings: engine.Settings(search.settings), Budget: int(search.budget),
				Seed: seed, ExplicitSeed: cmd.Flags().Changed("seed"),
			}
			if !config.ExplicitSeed {
				config.Seed = rand.Uint64N(1 << 31)
			}
			if i := slices.IndexFunc(problemFlagNames, cmd.Flags().Changed); i >= 0 && problem == "" {
				return fmt.Errorf("--%s changes how a problem file is read: give it together with --problem", problemFlagNames[i])
			}
			if problem != "" {
				if config.Definition, err = overrides.load(problem, config.Seed); err != nil {
					return err
				}
			}
			return lock.use(cmd.Context(), config, func(run *asktell.Run) (any, error) { return ask(cmd.Context(), run) })
		},
	}
	search.register(cmd)
	overrides.register(cmd)
	lock.register(cmd)
	cmd.Flags().StringVar(&problem, "problem", "", "the problem `FILE` or built-in problem that starts the journal")
	cmd.Flags().Uint64Var(&seed, "seed", 0, "a whole number `N` that makes the run repeatable (default: random)")
	return cmd
}

func ask(ctx context.Context, run *asktell.Run) (any, error) {
	question, err := run.Ask(ctx)
	if errors.Is(err, sessions.ErrFinished) {
		return finished(ctx, run, err)
	}
	if err != nil {
		return nil, failed(err)
	}
	def := run.Definition()
	inputs, linked := def.Inputs(question.X), map[string]any{}
	for name := range def.Linked {
		linked[name] = inputs[name]
	}
	return struct {
		ID        int            `json:"id"`
		X         map[string]any `json:"x"`
		Constants map[string]any `json:"constants,omitempty"`
		Linked    map[string]any `json:"linked_variables,omitempty"`
	}{question.ID, def.Problem.Space.Values(question.X), def.Constants, linked}, nil
}

func finished(ctx context.Context, run *asktell.Run, why error) (any, error) {
	summary, err := run.Summary(ctx)
	if err != nil {
		return nil, failed(err)
	}
	if !summary.Exhausted {
		why = fmt.Errorf("%w. To go on: vernier ask %s --budget %d", why, quote(summary.Journal), min(2*summary.Budget, sessions.MaxBudget))
	}
	return struct {
		Done    bool             `json:"done"`
		Summary sessions.Summary `json:"summary"`
	}{true, summary}, exit{statusFinished, why}
}

// lockFlags are what ask and tell share.
type lockFlags struct{ wait paceValue }

func (f *lockFlags) register(cmd *cobra.Command) {
	f.wait = 20
	cmd.Flags().Var(&f.wait, "wait", "how long to wait while another process holds the journal")
}

// use holds the journal for one piece of work. What that returns is printed only once the journal
// is durable and free again.
func (f *lockFlags) use(ctx context.Context, config asktell.Config, work func(*asktell.Run) (any, error)) error {
	if config.Journal == "" {
		return errors.New("the journal's name is empty: name a file")
	}
	config.Wait = time.Duration(float64(f.wait) * float64(time.Second))
	patience := time.AfterFunc(2*time.Second, func() { sayf("note: waiting for another process to let go of %s", config.Journal) })
	run, err := asktell.Open(ctx, config)
	patience.Stop()
	switch {
	case errors.Is(err, fs.ErrNotExist) && config.Definition == nil:
		return fmt.Errorf("there is no journal %s: start it with `vernier ask %s --problem FILE`", config.Journal, quote(config.Journal))
	case errors.Is(err, journal.ErrInUse):
		return fmt.Errorf("%w. Nothing was done; --wait allows more than %s", err, config.Wait)
	case err != nil:
		return err
	}
	output, err := work(run)
	closeErr := run.Close()
	sayNotices(run.Notices())
	if closeErr != nil {
		return failed(closeErr)
	}
	if output != nil {
		if err := printJSON(output); err != nil {
			return err
		}
	}
	return err
}
