package cli

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os/signal"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/internal/bench"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions/race"
	"github.com/vernier/vernier/tui"
	"github.com/vernier/vernier/tui/plot"
)

// racePace is the time that a round of a race takes on the screen, in seconds.
const racePace = 0.1

type raceFlags struct {
	consoleFlags
	race.Config
	methods []string
	budget  budgetValue
}

func raceCommand() *cobra.Command {
	f := raceFlags{consoleFlags: consoleFlags{pace: racePace}}
	cmd := &cobra.Command{
		Use:   "race PROBLEM",
		Short: "Race two to four methods on one built-in problem and seed",
		Example: "  vernier race branin\n  vernier race noisy-hartmann6 --method linebo:oracle=random,linebo:oracle=coordinate,spsa\n" +
			"  vernier race beamline --method safe-linebo,nelder-mead --allow-unsafe",
		Args:              oneArgument("a built-in problem from `vernier list`"),
		ValidArgsFunction: completeProblem,
		RunE:              f.run,
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&f.methods, "method", nil, "two to four methods, as `NAME[:KEY=VALUE]`; a comma list, or repeated (default: auto's choice and three rivals)")
	flags.BoolVar(&f.AllowUnsafe, "allow-unsafe", false, "turn safety off for the methods that a safe problem would refuse")
	flags.Var(&f.budget, "budget", "measurements for each method (default: the problem's own)")
	flags.Uint64Var(&f.Seed, "seed", 0, "a whole number `N` that makes the race repeatable (default: random)")
	flags.Var(&f.pace, "pace", "the time between two rounds on the screen, such as 0.5 or 200ms")
	flags.BoolVar(&f.headless, "headless", false, "print the standings without the full screen")
	flags.BoolVar(&f.ascii, "ascii", false, "draw with ASCII characters only")
	return cmd
}

func (f *raceFlags) run(cmd *cobra.Command, args []string) error {
	if f.Problem, f.Budget = args[0], int(f.budget); !builtin.Has(f.Problem) {
		return fmt.Errorf("there is no built-in problem %q: a race needs a known optimum, so take one from `vernier list`", f.Problem)
	}
	if !cmd.Flags().Changed("seed") {
		f.Seed = rand.Uint64N(1 << 31)
	}
	contenders, err := bench.ParseMethods(f.methods)
	if err != nil {
		return errors.New(strings.TrimSuffix(err.Error(), ": or use --set"))
	}
	for _, c := range contenders {
		f.Entrants = append(f.Entrants, race.Entrant{Label: c.String(), Method: c.Name, Settings: c.Settings})
	}
	ctx, stop := untilSignal()
	defer stop()
	contest, err := race.New(ctx, f.Config)
	if errors.Is(err, race.ErrUnsafe) {
		return fmt.Errorf("%w\nUse safe-linebo, or add --allow-unsafe to race with safety off and count the limits crossed", err)
	} else if err != nil {
		return err
	}
	board, err := f.watch(ctx, contest)
	if board != nil {
		err = errors.Join(err, printStandings(board))
	}
	if ctx.Err() != nil || errors.Is(err, tui.ErrInterrupted) {
		return exit{status: statusInterrupted}
	}
	return failed(err)
}

// watch returns the board as it stood at the end.
func (f *raceFlags) watch(ctx context.Context, contest *race.Race) (*race.Board, error) {
	if f.attended() {
		return tui.Race(ctx, f.Config, float64(f.pace), tui.Options{ASCII: f.ascii})
	}
	for !contest.Done() && ctx.Err() == nil {
		contest.Step()
	}
	board := contest.Board()
	for _, s := range board.Standings {
		if s.Failed {
			return board, fmt.Errorf("%s failed: %s", s.Label, s.Ended)
		}
	}
	return board, nil
}

// untilSignal returns a context that the signals which stop a run will end.
func untilSignal() (context.Context, context.CancelFunc) {
	signals := catchSignals()
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		defer signal.Stop(signals)
		select {
		case <-signals:
			cancel()
		case <-ctx.Done():
		}
	}()
	return ctx, cancel
}

func printStandings(b *race.Board) error {
	var p page
	p.linef("%s (seed %d), after %d of %d measurements each", b.Problem, b.Seed, b.Step, b.Budget)
	p.row()
	p.row("place", "method", "regret", "crossed", "seconds", "")
	for _, i := range b.Order() {
		s, regret := &b.Standings[i], "-"
		if engine.Finite(s.Regret()) {
			regret = plot.Number(s.Regret(), 3)
		}
		p.row(strconv.Itoa(b.Place(i)), s.Label, regret, strconv.Itoa(s.Crossings), fmt.Sprintf("%.3f", s.Seconds), strings.Join(s.Notes(), "; "))
	}
	p.row()
	p.row("One seed is one sample: `vernier bench` compares methods over many.")
	return p.print()
}
