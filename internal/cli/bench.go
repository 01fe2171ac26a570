package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/charmbracelet/colorprofile"
	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/term"
	"github.com/spf13/cobra"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/internal/bench"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/objectives/table"
	"github.com/vernier/vernier/objectives/textfile"
	"github.com/vernier/vernier/tui/canvas"
)

const defaultSeeds, maxBenchRuns = 10, 1_000_000

var benchFormats = []string{"table", "csv", "json"}

type benchFlags struct {
	suites, problems, methods []string
	screens                   []string
	outcome                   string
	settings                  settingsValue
	track                     bool
	budget, seeds, jobs       budgetValue
	firstSeed                 uint64
	format                    string
	json, curves, ascii       bool
}

func benchCommand() *cobra.Command {
	f := benchFlags{settings: settingsValue{}}
	cmd := &cobra.Command{
		Use:   "bench [SUITE | PROBLEM]...",
		Short: "Compare methods on built-in problems, over many seeds",
		Example: "  vernier bench --suite noisy\n  vernier bench --problem branin,hartmann6 --method linebo,cma-es,sobol\n" +
			"  vernier bench --problem levy-5d-shifted --method linebo:oracle=random --seeds 50 --format csv",
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&f.suites, "suite", nil, "sets of problems, by `NAME`: "+strings.Join(bench.SuiteNames(), ", "))
	flags.StringSliceVar(&f.problems, "problem", nil, "built-in problems, by `NAME`; a comma list, or repeated")
	flags.StringArrayVar(&f.screens, "screen", nil, "a finished screen to search: a CSV `FILE` with a row for every combination; may be repeated")
	flags.StringVar(&f.outcome, "outcome", "", "the `COLUMN` of a screen to maximise (default: the last)")
	flags.StringArrayVar(&f.methods, "method", nil, "methods, as `NAME[:KEY=VALUE]`, or all; a comma list, or repeated (default: auto)")
	flags.Var(f.settings, "set", "a setting for every method that has it; may be repeated")
	flags.BoolVar(&f.track, "track", false, "keep each machine at its optimum, as run --track does")
	flags.Var(&f.budget, "budget", "measurements in each run (default: the problem's own)")
	flags.Var(&f.seeds, "seeds", "runs of each method on each problem (default: 10, or the suite's)")
	flags.Uint64Var(&f.firstSeed, "first-seed", 1, "the seeds count up from `N`")
	flags.Var(&f.jobs, "jobs", "runs at a time (default: one for each core)")
	flags.StringVar(&f.format, "format", "table", "the output's `FORM`: "+strings.Join(benchFormats, ", "))
	flags.BoolVar(&f.json, "json", false, "the same as --format json")
	flags.BoolVar(&f.curves, "curves", false, "draw regret curves above the table (default: on a terminal)")
	flags.BoolVar(&f.ascii, "ascii", false, "draw with ASCII characters only")
	cmd.MarkFlagsMutuallyExclusive("json", "format")
	cmd.RegisterFlagCompletionFunc("suite", cobra.FixedCompletions(bench.SuiteNames(), cobra.ShellCompDirectiveNoFileComp))
	cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(benchFormats, cobra.ShellCompDirectiveNoFileComp))
	cmd.RegisterFlagCompletionFunc("problem", completeProblem)
	return cmd
}

func (f *benchFlags) run(cmd *cobra.Command, args []string) error {
	if !slices.Contains(benchFormats, f.format) {
		return fmt.Errorf("--format cannot be %q: use one of %s", f.format, strings.Join(benchFormats, ", "))
	}
	if !cmd.Flags().Changed("curves") {
		f.curves = term.IsTerminal(os.Stdout.Fd())
	}
	plan, err := f.plan(args)
	if err != nil {
		return err
	}
	var report *bench.Report
	withProgress(plan.Runs(), f.ascii, func(ctx context.Context, progress *bench.Progress) { report = plan.Execute(ctx, progress) })
	err = f.print(report)
	switch {
	case report.Interrupted:
		return exit{status: statusInterrupted}
	case report.FailedRuns() > 0:
		return failed(fmt.Errorf("%d of %d runs failed: the output says why", report.FailedRuns(), plan.Runs()))
	}
	return err
}

func (f *benchFlags) plan(args []string) (*bench.Plan, error) {
	plan := &bench.Plan{Settings: engine.Settings(f.settings), FirstSeed: f.firstSeed, Budget: int(f.budget), Track: f.track, Seeds: defaultSeeds, Jobs: runtime.GOMAXPROCS(0)}
	for _, name := range f.suites {
		if _, err := bench.FindSuite(name); err != nil {
			return nil, err
		}
	}
	for _, name := range slices.Concat(f.suites, args, f.problems) {
		suite, err := bench.FindSuite(name)
		if err != nil {
			suite.Problems = []string{strings.TrimSpace(name)}
		}
		plan.Seeds = max(plan.Seeds, suite.Seeds)
		for _, problem := range suite.Problems {
			if !slices.Contains(plan.Problems, problem) {
				plan.Problems = append(plan.Problems, problem)
			}
		}
	}
	if err := f.addScreens(plan); err != nil {
		return nil, err
	}
	if f.seeds > 0 {
		plan.Seeds = int(f.seeds)
	}
	if f.jobs > 0 {
		plan.Jobs = int(f.jobs)
	}
	var err error
	if plan.Methods, err = bench.ParseMethods(f.methods); len(plan.Methods) == 0 {
		plan.Methods = []bench.Contender{{Name: methods.Auto}}
	}
	switch {
	case err != nil:
		return nil, err
	case len(plan.Problems) == 0:
		return nil, fmt.Errorf("bench needs problems: give --suite (%s), --problem with names from `vernier list`, or --screen", strings.Join(bench.SuiteNames(), ", "))
	case plan.Runs() > maxBenchRuns:
		return nil, fmt.Errorf("that makes %d runs, and bench takes at most %d: use fewer --seeds", plan.Runs(), maxBenchRuns)
	case plan.FirstSeed > math.MaxUint64-uint64(plan.Seeds-1):
		return nil, errors.New("the seeds would run past the largest one: use a lower --first-seed")
	}
	return plan, plan.Check()
}

func (f *benchFlags) addScreens(plan *bench.Plan) error {
	if f.outcome != "" && len(f.screens) == 0 {
		return errors.New("--outcome names a column of a screen: give --screen FILE too")
	}
	plan.Screens = map[string]*builtin.Screen{}
	for _, path := range f.screens {
		data, err := textfile.Read(path, table.MaxMegabytes)
		if err != nil {
			return err
		}
		screen, err := bench.ParseScreen(path, data, f.outcome)
		if err != nil {
			return err
		}
		// The name shows which column was taken for the outcome.
		name := filepath.Base(path) + ":" + screen.Outcome
		if plan.Screens[name] != nil {
			return fmt.Errorf("two screens are called %s: leave one out, or rename the file", name)
		}
		plan.Screens[name] = screen
		plan.Problems = append(plan.Problems, name)
	}
	return nil
}

func columnsOf(file *os.File) int {
	if width, _, err := term.GetSize(file.Fd()); err == nil && width > 0 {
		return width
	}
	return 80
}

func (f *benchFlags) print(report *bench.Report) error {
	switch {
	case f.json || f.format == "json":
		return printJSON(report)
	case f.format == "csv":
		return printDocument(report.WriteCSV)
	case f.curves:
		printChart(f.ascii, report.Curves)
	}
	var p page
	for _, row := range report.Table() {
		p.row(row...)
	}
	return p.print()
}

// printChart prints what draw gives for the terminal's width and colours.
func printChart(ascii bool, draw func(width int, theme *canvas.Theme) string) {
	profile := colorprofile.Detect(os.Stdout, os.Environ())
	chart := draw(min(columnsOf(os.Stdout), 100), canvas.NewTheme(profile, canvas.Unknown, ascii))
	if profile <= colorprofile.ASCII {
		chart = trailingSpace.ReplaceAllString(ansi.Strip(chart), "\n")
	}
	fmt.Print(chart)
}
