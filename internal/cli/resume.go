package cli

import (
	"github.com/spf13/cobra"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
)

const journalArgument = "the journal of a run"

func resumeCommand() *cobra.Command {
	var search methodFlags
	var console consoleFlags
	var parallel parallelValue
	var confirm *int
	cmd := &cobra.Command{
		Use:     "resume JOURNAL",
		Short:   "Go on with a recorded run",
		Long:    "Go on with a recorded run. No finished measurement is repeated, and the method, its settings,\nthe budget, approval and --parallel stay as they were unless a flag changes them.",
		Example: "  vernier resume run.jsonl --budget 500",
		Args:    oneArgument(journalArgument),
		RunE: func(cmd *cobra.Command, args []string) error {
			return resume(cmd, args[0], &search, &console, parallel, confirm)
		},
	}
	search.register(cmd)
	console.register(cmd)
	parallel.register(cmd)
	registerConfirm(cmd, &confirm)
	refuseData(cmd)
	return cmd
}

func resume(cmd *cobra.Command, journal string, search *methodFlags, console *consoleFlags, parallel parallelValue, confirm *int) error {
	first, err := console.firstCommands()
	if err != nil {
		return err
	}
	config := sessions.ResumeConfig{
		Journal: journal, First: first, Attended: console.attended(), OnScreen: console.attended() && console.host == nil, Pace: float64(console.pace),
		Amendments: sessions.Amendments{
			Method: search.method, Settings: engine.Settings(search.settings), Budget: int(search.budget), Parallel: int(parallel), Confirm: confirm,
		},
	}
	if cmd.Flags().Changed("approve") {
		config.Approval = &console.approve
	}
	if config.Attended && !cmd.Flags().Changed("pace") {
		config.SimulationPace = demoPace
	}
	return console.drive(interruptible(&config.Context, func() (*sessions.Run, error) { return sessions.Resume(config) }))
}
