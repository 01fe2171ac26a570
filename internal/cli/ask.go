package cli

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/asktell"
)

// statusFinished is not 0, so that a script's loop ends without looking at the output.
const statusFinished = 3

func askCommand() *cobra.Command {
	var search methodFlags
	var lock lockFlags
	var overrides problemFlags
	var problem string
	var seed uint64
	var count int
	var output askOutput
	var pipe bool
	announced := contextValue{}
	cmd := &cobra.Command{
		Use:   "ask JOURNAL",
		Short: "Print the next settings for a script to measure",
		Long: "Print the next settings to measure, as {\"id\": 7, \"x\": {...}}: the same ones until `vernier tell`\n" +
			"answers them. The first call creates the journal from --problem. No evaluator is started.\n" +
			"Once the run is finished it prints {\"done\": true, ...} and exits with status 3.",
		Example: "  vernier ask run.jsonl --problem problem.yaml --budget 40\n  vernier tell run.jsonl 1 '{\"energy\": 512, \"loss\": 0.3}'\n  vernier ask run.jsonl\n" +
			"  vernier ask run.jsonl --count 8 -o plate.xlsx",
		Args: oneArgument(journalArgument),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if count < 1 || count > sessions.MaxParallel {
				return fmt.Errorf("--count cannot be %d: use a number from 1 to %d", count, sessions.MaxParallel)
			}
			if err := output.settle(cmd.Flags().Changed("format")); err != nil {
				return err
			}
			if pipe && (output.format != "json" || len(announced) > 0) {
				return errors.New("--pipe speaks JSON and announces no context: leave out --format, --output and --context")
			}
			config := asktell.Config{
				Journal: args[0], Method: search.method, Settings: engine.Settings(search.settings), Budget: int(search.budget),
				Count: count, WholePlate: !cmd.Flags().Changed("count") && !pipe, Seed: seed, ExplicitSeed: cmd.Flags().Changed("seed"),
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
				overrides.earlier.suggest(config.Definition)
			}
			return lock.use(cmd.Context(), config, func(run *asktell.Run) (func() error, error) {
				if pipe {
					return nil, askPipe(cmd.Context(), run, count, cmd.InOrStdin())
				}
				if err := run.Announce(announced); err != nil {
					return nil, err
				}
				return ask(cmd.Context(), run, run.Count, output)
			})
		},
	}
	search.register(cmd)
	overrides.register(cmd)
	lock.register(cmd)
	cmd.Flags().StringVar(&problem, "problem", "", "the problem `FILE` or built-in problem that starts the journal")
	cmd.Flags().Var(announced, "context", "a reading of the problem's context, as the next measurement will find it; may be repeated")
	cmd.Flags().IntVar(&count, "count", 1, "keep `N` questions open, to be answered in any order; the problem's plate, if it has one")
	output.register(cmd)
	cmd.Flags().BoolVar(&pipe, "pipe", false, "stay open, and ask and tell by lines of JSON on standard input and output")
	cmd.Flags().Uint64Var(&seed, "seed", 0, "a whole number `N` that makes the run repeatable (default: random)")
	return cmd
}

type contextValue map[string]float64

func (contextValue) Type() string   { return "NAME=VALUE" }
func (contextValue) String() string { return "" }

func (v contextValue) Set(text string) error {
	at := strings.LastIndex(text, "=")
	value, err := strconv.ParseFloat(strings.TrimSpace(text[at+1:]), 64)
	if at < 1 || err != nil {
		return errors.New("write NAME=NUMBER, as in temperature=21.5")
	}
	v[strings.TrimSpace(text[:at])] = value
	return nil
}

// ask returns what to print: a line of JSON for each question, or a table.
func ask(ctx context.Context, run *asktell.Run, count int, to askOutput) (output func() error, err error) {
	sheet := to.format != "json"
	questions, err := run.Ask(ctx, count)
	if errors.Is(err, sessions.ErrFinished) {
		return finished(ctx, run, err, sheet)
	}
	if err != nil {
		return nil, failed(err)
	}
	def := run.Definition()
	return func() error {
		if sheet {
			return to.write(asktell.Sheet(def, questions))
		}
		for _, question := range questions {
			if err := printJSON(questionJSON(def, question)); err != nil {
				return err
			}
		}
		return nil
	}, nil
}

func questionJSON(def *objectives.Definition, question asktell.Question) any {
	inputs, linked := def.Inputs(question.X), map[string]any{}
	for name := range def.Linked {
		if value, sent := inputs[name]; sent {
			linked[name] = value
		}
	}
	return struct {
		ID        int               `json:"id"`
		X         map[string]any    `json:"x"`
		Candidate map[string]string `json:"candidate,omitempty"`
		Constants map[string]any    `json:"constants,omitempty"`
		Linked    map[string]any    `json:"linked_variables,omitempty"`
	}{question.ID, def.Problem.Space.Values(question.X), def.Problem.Rules.Candidates().Values(question.X), def.Constants, linked}
}

func finished(ctx context.Context, run *asktell.Run, why error, sheet bool) (output func() error, err error) {
	summary, err := run.Summary(ctx)
	if err != nil {
		return nil, failed(err)
	}
	if !summary.Exhausted {
		why = fmt.Errorf("%w. To go on: vernier ask %s --budget %d", why, quote(summary.Journal), min(2*summary.Budget, sessions.MaxBudget))
	}
	done := struct {
		Done    bool             `json:"done"`
		Summary sessions.Summary `json:"summary"`
	}{true, summary}
	if !sheet {
		output = func() error { return printJSON(done) }
	}
	return output, exit{statusFinished, why}
}
