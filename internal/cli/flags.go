package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/charmbracelet/x/term"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/sessions"
)

// methodFlags choose how a problem is searched.
type methodFlags struct {
	method   string
	settings settingsValue
	budget   budgetValue
}

func (f *methodFlags) register(cmd *cobra.Command) {
	names := []string{methods.Auto}
	for _, spec := range methods.All() {
		names = append(names, spec.Name)
	}
	f.settings = settingsValue{}
	cmd.Flags().StringVar(&f.method, "method", "", "the method's `NAME`, from \"vernier list\"")
	cmd.Flags().Var(f.settings, "set", "one of the method's settings; may be repeated")
	cmd.Flags().Var(&f.budget, "budget", "the run's total of measurements, failed ones included")
	cmd.RegisterFlagCompletionFunc("method", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp))
}

// consoleFlags choose how a run is watched.
type consoleFlags struct {
	approve, paused, headless, json, ascii, noBell bool
	pace                                           paceValue
	// first holds what the command itself asks of the run.
	first []sessions.Command
	// host is set if the run is watched over ssh, and not at this terminal.
	host *host
}

func (f *consoleFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.approve, "approve", false, "ask before each step is sent")
	cmd.Flags().BoolVar(&f.paused, "paused", false, "open the screen, and move nothing until you go on")
	cmd.Flags().BoolVar(&f.headless, "headless", false, "print progress in place of the full screen")
	cmd.Flags().BoolVar(&f.json, "json", false, "print the result as one JSON object")
	cmd.Flags().BoolVar(&f.ascii, "ascii", false, "draw with ASCII characters only")
	cmd.Flags().BoolVar(&f.noBell, "no-bell", os.Getenv("VERNIER_NO_BELL") != "", "do not ring the terminal's bell when the run needs a person")
	cmd.Flags().Var(&f.pace, "pace", "the least time between two measurements, such as 0.5 or 200ms")
}

// attended reports whether the run gets the full screen.
func (f *consoleFlags) attended() bool {
	return f.host != nil || !f.headless && term.IsTerminal(os.Stdin.Fd()) && term.IsTerminal(os.Stdout.Fd()) && os.Getenv("TERM") != "dumb"
}

// firstCommands returns what the flags ask of a run before anything is sent.
func (f *consoleFlags) firstCommands() ([]sessions.Command, error) {
	switch {
	case !f.paused:
		return f.first, nil
	case !f.attended():
		return nil, errors.New("only an operator can lift a pause: run in a terminal, or leave out --paused")
	}
	return append(slices.Clip(f.first), sessions.Pause{}), nil
}

// flagError rewords pflag's errors, which name Go functions.
func flagError(cmd *cobra.Command, err error) error {
	if bad, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		fix := bad.Unwrap().Error()
		switch bad.GetFlag().Value.Type() {
		case "bool":
			fix = "use true or false"
		case "uint64":
			fix = "use a whole number, 0 or more"
		}
		return fmt.Errorf("--%s cannot be %q: %s", bad.GetFlag().Name, bad.GetValue(), fix)
	}
	return fmt.Errorf("%w: see `%s --help`", err, cmd.CommandPath())
}

type settingsValue engine.Settings

func (settingsValue) Type() string   { return "KEY=VALUE" }
func (settingsValue) String() string { return "" }

func (v settingsValue) Set(text string) error {
	key, value, ok := strings.Cut(text, "=")
	if key = strings.TrimSpace(key); !ok || key == "" {
		return errors.New("write KEY=VALUE, as in oracle=coordinate")
	}
	v[key] = strings.TrimSpace(value)
	return nil
}

type parallelValue int

func (v *parallelValue) register(cmd *cobra.Command) {
	cmd.Flags().Var(v, "parallel", "how many measurements to keep going at once: of a simulation, or on a plate")
}

func (*parallelValue) Type() string     { return "N" }
func (v *parallelValue) String() string { return strconv.Itoa(int(*v)) }

func (v *parallelValue) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > sessions.MaxParallel {
		return fmt.Errorf("use a whole number from 1 to %d", sessions.MaxParallel)
	}
	*v = parallelValue(n)
	return nil
}

type budgetValue int

func (*budgetValue) Type() string     { return "N" }
func (v *budgetValue) String() string { return strconv.Itoa(int(*v)) }

func (v *budgetValue) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > sessions.MaxBudget {
		return fmt.Errorf("use a whole number from 1 to %d", sessions.MaxBudget)
	}
	*v = budgetValue(n)
	return nil
}

// paceValue is in seconds.
type paceValue float64

func (*paceValue) Type() string     { return "SECONDS" }
func (v *paceValue) String() string { return engine.Text(float64(*v)) }

func (v *paceValue) Set(text string) error {
	seconds, err := strconv.ParseFloat(text, 64)
	if err != nil {
		var d time.Duration
		d, err = time.ParseDuration(text)
		seconds = d.Seconds()
	}
	if err != nil || !(seconds >= 0 && seconds <= sessions.MaxPace) {
		return errors.New("use a time from 0 to a day, such as 0.5 or 200ms")
	}
	*v = paceValue(seconds)
	return nil
}
