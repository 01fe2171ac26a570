package cli

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/tui/figure"
	"github.com/vernier/vernier/tui/learn"
	"github.com/vernier/vernier/tui/learn/sandbox"
)

// sandboxFlags set up `learn sandbox`.
type sandboxFlags struct {
	function, span, method string
	settings               settingsValue
	seed                   uint64
}

func (f *sandboxFlags) register(cmd *cobra.Command) {
	f.settings = settingsValue{}
	cmd.Flags().StringVar(&f.function, "function", sandbox.DefaultFormula, "the sandbox's `FORMULA` of x, or of x and y; or hidden, hidden-2d, or a built-in problem")
	cmd.Flags().StringVar(&f.span, "range", sandbox.DefaultRange, "the formula's range `LOW..HIGH`; or x's, a comma, and y's")
	cmd.Flags().StringVar(&f.method, "method", "", "the `NAME` of the sandbox's first method (default bo)")
	cmd.Flags().Var(f.settings, "set", "one of that method's settings; may be repeated")
	cmd.Flags().Uint64Var(&f.seed, "seed", 0, "the `N` from which the sandbox's noise, random choices and hidden functions follow (default: a new one)")
}

// refuse says so if one of the flags was given to a lesson.
func (f *sandboxFlags) refuse(cmd *cobra.Command) error {
	for _, name := range []string{"function", "range", "method", "set", "seed"} {
		if cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s is for the sandbox: run `vernier learn sandbox`, or leave the flag out", name)
		}
	}
	return nil
}

func (f *sandboxFlags) run(cmd *cobra.Command, console consoleFlags, animation *lessonAnimationFlags) error {
	if !cmd.Flags().Changed("seed") {
		f.seed = rand.Uint64()
	}
	function, err := sandbox.Find(f.function, f.span, f.seed)
	if err != nil {
		return err
	} else if function.Formula == "" && cmd.Flags().Changed("range") {
		return fmt.Errorf("--range is for a formula, and %s has its own: leave the flag out", f.function)
	}
	box, err := sandbox.New(function, f.method, engine.Settings(f.settings), f.seed)
	if err != nil {
		return err
	}
	if animation.output != "" {
		return writeAnimation(animation.output, console.ascii, func(ctx context.Context, to figure.Animation) error {
			return learn.AnimateSandbox(ctx, box, animation.pace.duration(), to)
		})
	}
	if console.attended() {
		return teach(cmd, func(ctx context.Context) error { return learn.ShowSandbox(ctx, box, console.ascii) })
	}
	text, err := box.Transcript(cmd.Context(), console.ascii)
	if err == nil {
		_, err = fmt.Print(text)
	}
	return failed(err)
}
