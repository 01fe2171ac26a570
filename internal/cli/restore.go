package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/sessions"
)

func restoreCommand() *cobra.Command {
	var console consoleFlags
	var restore sessions.Restore
	cmd := &cobra.Command{
		Use:   "restore JOURNAL --to start|best|N",
		Short: "Take the machine back to settings of a recorded run",
		Long: "Take the machine from where it stands to a run's start, its best point or one of its measurements, in measured\n" +
			"steps within max_step. A safe run goes only by the limits that it reads on the way, and stops short of a crossing.",
		Example: "  vernier restore run.jsonl --to start --approve\n  vernier restore run.jsonl --to 42 --headless",
		Args:    oneArgument(journalArgument),
		RunE: func(cmd *cobra.Command, args []string) error {
			if restore.To == "" {
				return errors.New("restore needs to know where to go: add --to start, --to best, or --to and the number of a measurement")
			}
			console.first = []sessions.Command{restore}
			return resume(cmd, args[0], &methodFlags{}, &console, 0, nil)
		},
	}
	console.register(cmd)
	cmd.Flags().StringVar(&restore.To, "to", "", "`WHERE` to go: start, best, or the number of a measurement")
	cmd.RegisterFlagCompletionFunc("to", cobra.FixedCompletions([]string{"start", "best"}, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}
