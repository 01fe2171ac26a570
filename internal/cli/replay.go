package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/sessions/replay"
	"github.com/vernier/vernier/tui"
	"github.com/vernier/vernier/tui/figure"
)

// replayPace is the time that a step stays up while a replay plays, in seconds.
const replayPace = 0.25

func replayCommand() *cobra.Command {
	console := consoleFlags{pace: replayPace}
	var output, view string
	cmd := &cobra.Command{
		Use:     "replay JOURNAL",
		Short:   "Move forwards and backwards through a recorded run",
		Long:    "Move forwards and backwards through a recorded run, with the views of a live one.\nNothing is measured, and the journal is only read.",
		Example: "  vernier replay run.jsonl\n  vernier replay run.jsonl -o run.gif --view map",
		Args:    oneArgument(journalArgument),
		RunE: func(cmd *cobra.Command, args []string) error {
			if output != "" {
				return writeAnimation(output, console.ascii, func(ctx context.Context, to figure.Animation) error {
					return tui.Animate(ctx, args[0], view, console.pace.duration(), to)
				})
			}
			if cmd.Flags().Changed("view") {
				return errors.New("--view chooses the view of an animation: add -o FILE.gif or -o FILE.cast")
			}
			if !console.attended() {
				return fmt.Errorf("a replay needs a terminal: without one, `vernier show %[1]s` prints the result and `vernier export %[1]s` every measurement", quote(args[0]))
			}
			ctx, stop := untilSignal()
			defer stop()
			return showReplay(ctx, args[0], float64(console.pace), console.ascii)
		},
	}
	cmd.Flags().Var(&console.pace, "pace", "the time between two steps while it plays, such as 0.5 or 200ms")
	cmd.Flags().BoolVar(&console.ascii, "ascii", false, "draw with ASCII characters only")
	cmd.Flags().StringVarP(&output, "output", "o", "", animationUsage)
	cmd.Flags().StringVar(&view, "view", "overview", "the `NAME` of the view that -o shows, such as line, slice:KNOB, map:A,B or tree")
	return cmd
}

func showReplay(ctx context.Context, journal string, pace float64, ascii bool) error {
	client, err := replay.Open(journal, pace)
	if err != nil {
		return err
	}
	defer client.Close()
	if err = tui.Run(ctx, client, tui.Options{ASCII: ascii}); ctx.Err() != nil || errors.Is(err, tui.ErrInterrupted) {
		return exit{status: statusInterrupted}
	}
	return failed(err)
}
