package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/tui"
	"github.com/vernier/vernier/tui/figure"
	"github.com/vernier/vernier/tui/learn"
	"github.com/vernier/vernier/tui/learn/lessons"
	"github.com/vernier/vernier/tui/learn/sandbox"
)

func learnCommand() *cobra.Command {
	var console consoleFlags
	var box sandboxFlags
	animation := lessonAnimationFlags{pace: lessonPace}
	cmd := &cobra.Command{
		Use:   "learn [NAME]",
		Short: "See why the methods work, in short lessons",
		Long: "Learn runs the real methods a step at a time, and says why each point was chosen.\n\n" +
			"Without NAME it opens the menu of lessons. Without a terminal it lists them, or prints one as text.\n\n" +
			"The sandbox runs any method on your own function. It lets you change settings, place points, and play against the method.",
		Example: "  vernier learn\n  vernier learn safety\n  vernier learn soo > handout.txt\n  vernier learn safety --chapter 1 -o safety.gif\n  vernier learn sandbox --function 'sin(3*x) - x^2' --range -2..2",
		RunE:    func(cmd *cobra.Command, args []string) error { return runLearn(cmd, args, console, &box, &animation) },
	}
	for _, lesson := range learn.Menu() {
		cmd.ValidArgs = append(cmd.ValidArgs, lesson.Name+"\t"+lesson.Title)
	}
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return nil
		}
		return oneArgument("a lesson")(cmd, args)
	}
	cmd.Flags().BoolVar(&console.headless, "headless", false, "print text in place of the full screen")
	cmd.Flags().BoolVar(&console.ascii, "ascii", false, "draw with ASCII characters only")
	box.register(cmd)
	animation.register(cmd)
	return cmd
}

func runLearn(cmd *cobra.Command, args []string, console consoleFlags, flags *sandboxFlags, animation *lessonAnimationFlags) error {
	var lesson lessons.Lesson
	if len(args) > 0 {
		i, err := lessons.Find(learn.Menu(), args[0])
		if err != nil {
			return err
		}
		lesson = learn.Menu()[i]
	}
	if err := animation.check(cmd, lesson.Name); err != nil {
		return err
	}
	if lesson.Name == sandbox.Name {
		return flags.run(cmd, console, animation)
	} else if err := flags.refuse(cmd); err != nil {
		return err
	}
	switch {
	case animation.output != "":
		return writeAnimation(animation.output, console.ascii, func(ctx context.Context, to figure.Animation) error {
			return learn.Animate(ctx, lesson.Name, animation.chapter, animation.pace.duration(), to)
		})
	case console.attended():
		return teach(cmd, func(ctx context.Context) error { return learn.Show(ctx, lesson.Name, console.ascii) })
	case len(args) == 0:
		return listLessons()
	}
	return printLesson(cmd.Context(), lesson, console.ascii)
}

// teach shows a screen of lessons until its user leaves, or a signal comes.
func teach(cmd *cobra.Command, show func(context.Context) error) error {
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	err := show(ctx)
	if errors.Is(err, tui.ErrInterrupted) || ctx.Err() != nil {
		return exit{status: statusInterrupted}
	}
	return failed(err)
}

func listLessons() error {
	var p page
	p.linef("Lessons (vernier learn NAME)")
	p.row()
	for _, lesson := range learn.Menu() {
		p.row("  "+lesson.Name, lesson.Title)
	}
	return p.print()
}

func printLesson(ctx context.Context, lesson lessons.Lesson, ascii bool) error {
	text, err := lesson.Transcript(ctx, ascii)
	if err == nil {
		_, err = fmt.Print(text)
	}
	return failed(err)
}
