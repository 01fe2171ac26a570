// Package cli is the command line: one file per command, flags in and text out.
package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/engine"
)

// Exit statuses. An error without one is bad input.
const (
	statusFailed      = 1
	statusBadInput    = 2
	statusInterrupted = 130
)

// exit is an error with an exit status. Without a cause, nothing is printed.
type exit struct {
	status int
	cause  error
}

func (e exit) Error() string { return fmt.Sprint(e.cause) }

// failed marks an error, if there is one, as no fault of the input.
func failed(err error) error {
	if err == nil {
		return nil
	}
	return exit{statusFailed, err}
}

// Main runs the program on the process's arguments and returns its exit status.
func Main() (status int) {
	defer func() {
		if cause := recover(); cause != nil {
			sayf("vernier: stopped by a fault in Vernier: %v", cause)
			status = statusFailed
		}
	}()
	err := RootCommand().Execute()
	if err == nil {
		return 0
	}
	end, ok := errors.AsType[exit](err)
	if !ok {
		end = exit{statusBadInput, err}
	}
	if end.cause != nil {
		sayf("vernier: %v", end.cause)
	}
	return end.status
}

const (
	demoProblem = "beamline"
	// demoPace is slow enough for a person to follow, in seconds a step.
	demoPace = 0.4
)

// demoSettings keep the demo on each line long enough to watch its band narrow.
var demoSettings = engine.Settings{"line_min": "4", "line_max": "5"}

// RootCommand is the tree of commands.
func RootCommand() *cobra.Command {
	var flags runFlags
	root := &cobra.Command{
		Use:   "vernier",
		Short: "Tune the knobs of something that can only be measured",
		Long: "Vernier tunes the knobs of something that can only be measured: a machine, a server, a simulation.\n\n" +
			"Without a command it starts the demo: safe tuning of a simulated beamline.",
		Example:       "  vernier                    watch the demo\n  vernier init               write a problem file to start from\n  vernier run problem.yaml   tune it",
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE:          func(cmd *cobra.Command, _ []string) error { return flags.run(cmd, demoProblem) },
	}
	root.PersistentPreRunE = findJournals
	flags.register(root)
	root.SetVersionTemplate("vernier {{.Version}}\n")
	root.SetFlagErrorFunc(flagError)
	root.AddCommand(runCommand(), resumeCommand(), scanCommand(), restoreCommand(), amendCommand(), showCommand(), runsCommand(), compareCommand(), checkCommand(), askCommand(), tellCommand(), addCommand(), simulateCommand(), listCommand(), initCommand(), exportCommand(), reportCommand(), embeddingCommand(), benchCommand(), reproduceCommand(), learnCommand(), raceCommand(), replayCommand(), serveCommand(), classroomCommand())
	return root
}

// runCommandLine goes on as if the program had been started with other arguments.
func runCommandLine(args ...string) error {
	root := RootCommand()
	root.SetArgs(args)
	return root.Execute()
}

// oneArgument names what is missing or extra, which cobra's own check does not.
func oneArgument(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) == 0:
			return fmt.Errorf("%s needs %s: %s", cmd.Name(), what, cmd.UseLine())
		case len(args) > 1:
			return fmt.Errorf("%s takes one argument, so %q is one too many: %s", cmd.Name(), args[1], cmd.UseLine())
		}
		return nil
	}
}
