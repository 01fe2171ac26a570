package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/tui/figure"
	"github.com/vernier/vernier/tui/learn/sandbox"
)

const animationUsage = "write a `FILE` in place of the screen: an animation (.gif), or a recording for asciinema (.cast)"

// lessonPace is the time that a step stays up in a lesson's animation, in seconds.
const lessonPace = 1.5

func (p paceValue) duration() time.Duration { return time.Duration(float64(p) * float64(time.Second)) }

// lessonAnimationFlags have a lesson written to a file.
type lessonAnimationFlags struct {
	output  string
	chapter int
	pace    paceValue
}

func (f *lessonAnimationFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.output, "output", "o", "", animationUsage)
	cmd.Flags().IntVar(&f.chapter, "chapter", 0, "with -o, only chapter `N` (default: all)")
	cmd.Flags().Var(&f.pace, "pace", "with -o, the time between two steps, such as 0.5 or 200ms")
}

func (f *lessonAnimationFlags) check(cmd *cobra.Command, lesson string) error {
	switch chapter := cmd.Flags().Changed("chapter"); {
	case f.output == "" && (chapter || cmd.Flags().Changed("pace")):
		return errors.New("--chapter and --pace are for an animation: add -o FILE.gif or -o FILE.cast")
	case f.output != "" && lesson == "":
		return errors.New("-o needs the name of a lesson: `vernier learn --headless` lists them")
	case chapter && lesson == sandbox.Name:
		return errors.New("the sandbox has no chapters: leave out --chapter")
	}
	return nil
}

// writeAnimation has play fill an animation, and writes it only once it is whole.
func writeAnimation(output string, ascii bool, play func(context.Context, figure.Animation) error) error {
	if journal.Is(output) {
		return fmt.Errorf("%s is a journal, which is never overwritten: name another file", output)
	}
	animation, err := figure.NewAnimation(output, ascii)
	if err != nil {
		return err
	}
	ctx, stop := untilSignal()
	defer stop()
	if err := play(ctx, animation); ctx.Err() != nil {
		return exit{status: statusInterrupted}
	} else if err != nil {
		return err
	}
	content, err := animation.Bytes()
	if err != nil {
		return failed(err)
	}
	return deliver(output, content)
}
