package cli

import (
	"context"
	"fmt"

	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/tui/figure"
)

const animationUsage = "write a `FILE` in place of the screen: an animation (.gif), or a recording for asciinema (.cast)"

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
