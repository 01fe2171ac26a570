package cli

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/catalog"
)

const problemArgument = "a problem file, or a built-in problem from `vernier list`"

type runFlags struct {
	methodFlags
	consoleFlags
	seed     uint64
	journal  string
	only     []string
	parallel parallelValue
	problem  problemFlags
	// leastBudget, unless nil, raises the budget of a problem that --budget does not set.
	leastBudget func(*objectives.Definition) int
}

func runCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "run PROBLEM",
		Short: "Tune a problem file or a built-in problem",
		Example: "  vernier run problem.yaml --approve\n  vernier run beamline --headless --json --budget 200 --seed 1\n" +
			"  vernier run problem.yaml --from last\n" +
			"  vernier run --knob level=1..9:1 --knob threads=1,2,4 --time 'xz -{level} -T{threads} -c big.tar'",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 && flags.problem.earlier.from != nil && flags.problem.knobs == nil {
				return nil // the earlier run has the problem
			}
			return flags.problem.argument(oneArgument(problemArgument))(cmd, args)
		},
		ValidArgsFunction: completeProblem,
		RunE:              func(cmd *cobra.Command, args []string) error { return flags.run(cmd, problemName(args)) },
	}
	flags.register(cmd)
	flags.problem.register(cmd)
	flags.problem.registerEvaluator(cmd)
	return cmd
}

func (f *runFlags) register(cmd *cobra.Command) {
	f.methodFlags.register(cmd)
	f.consoleFlags.register(cmd)
	f.parallel.register(cmd)
	cmd.Flags().Uint64Var(&f.seed, "seed", 0, "a whole number `N` that makes the run repeatable (default: random)")
	cmd.Flags().StringSliceVar(&f.only, "only", nil, "tune only these `KNOBS`, as in quad1,'corr*'; the others stay where they are")
	cmd.Flags().StringVar(&f.journal, "journal", "", "the new `FILE` that records the run (default: in your state folder)")
}

func (f *runFlags) run(cmd *cobra.Command, problem string) error {
	if !cmd.Flags().Changed("seed") {
		f.seed = rand.Uint64N(1 << 31)
	}
	def, err := f.load(cmd, problem)
	if err != nil {
		return err
	}
	if def.Truth != nil && f.attended() && !cmd.Flags().Changed("pace") {
		f.pace = demoPace
	}
	if !cmd.HasParent() && f.method == "" {
		def.Settings = demoSettings
	}
	if f.only != nil {
		selection, err := selectKnobs(def, f.only)
		if err != nil {
			return err
		}
		f.first = append([]sessions.Command{selection}, f.first...)
	}
	if f.leastBudget != nil && f.budget == 0 {
		f.budget = budgetValue(max(cmp.Or(def.Budget, sessions.DefaultBudget(&def.Problem)), f.leastBudget(def)))
	}
	if f.journal == "" {
		if f.journal, err = catalog.NewJournal(def.Problem.Name); err != nil {
			return fmt.Errorf("there is no place for the journal (%w): name a file with --journal", err)
		}
	}
	config := sessions.Config{
		Definition: def, Method: f.method, Settings: engine.Settings(f.settings), Budget: int(f.budget), Seed: f.seed,
		Journal: f.journal, Approval: f.approve, Attended: f.attended(), Pace: float64(f.pace), Parallel: int(f.parallel),
	}
	if config.First, err = f.firstCommands(); err != nil {
		return err
	}
	if def.Truth != nil && f.attended() && f.host == nil {
		return f.driveTour(config)
	}
	return f.drive(interruptible(&config.Context, func() (*sessions.Run, error) { return sessions.Start(config) }))
}

func (f *runFlags) load(cmd *cobra.Command, problem string) (*objectives.Definition, error) {
	switch {
	case !cmd.HasParent():
		return builtin.New(problem, f.seed) // the demo must never pick up a file that drives a real machine
	case problem == "" && f.problem.knobs == nil:
		def, seed, err := f.problem.earlier.takeProblem(cmd)
		if err == nil && def.Truth != nil {
			f.seed = seed // a simulated machine follows from it
		}
		return def, err
	}
	def, err := f.problem.load(problem, f.seed)
	if err == nil && cmd.Name() != "scan" {
		f.problem.earlier.suggest(def)
	}
	return def, err
}

func completeProblem(_ *cobra.Command, args []string, prefix string) (names []string, _ cobra.ShellCompDirective) {
	for _, entry := range builtin.Names() {
		if len(args) == 0 && prefix != "" && strings.HasPrefix(entry.Name, prefix) {
			names = append(names, cobra.CompletionWithDesc(entry.Name, entry.Summary))
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}
