package cli

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/amendment"
)

func amendCommand() *cobra.Command {
	var problem problemFlags
	var yes bool
	cmd := &cobra.Command{
		Use:   "amend JOURNAL PROBLEM",
		Short: "Change the problem of a recorded run, and keep its results",
		Long: "Give a recorded run another problem: other ranges, knobs, choices, limits or observables, or an objective that\n" +
			"has been measured. It shows what will change and what becomes of the results, and asks first. It moves nothing.",
		Example: "  vernier amend run.jsonl problem.yaml\n  vernier resume run.jsonl --budget 200",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) != 2 {
				return fmt.Errorf("amend needs %s, and then the problem file that it is to have: %s", journalArgument, cmd.UseLine())
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if builtin.Has(args[1]) {
				return fmt.Errorf("%s is a built-in problem: name a problem file", args[1])
			}
			request := amendment.Request{File: args[1], Options: problem.options, Track: problem.track}
			summary, err := sessions.AmendJournal(cmd.Context(), args[0], request, func(p sessions.Preview) error { return approveAmendment(p, yes) })
			if errors.Is(err, amendment.ErrUnchanged) {
				return sayf("%v: nothing was changed", err)
			}
			if err != nil {
				return err
			}
			var p page
			p.linef("The problem is amended. %s", howToGoOn(summary))
			return p.print()
		},
	}
	problem.registerOptions(cmd)
	problem.registerProgram(cmd)
	cmd.Flags().BoolVarP(&yes, "yes", "y", false, "amend without asking")
	return cmd
}

func approveAmendment(preview sessions.Preview, yes bool) error {
	var p page
	for _, line := range preview.Lines() {
		p.row(line)
	}
	if err := p.print(); err != nil || yes {
		return err
	}
	fmt.Fprint(os.Stderr, "Amend the run? [y/N] ")
	answer, err := bufio.NewReader(os.Stdin).ReadString('\n')
	switch answer = strings.ToLower(strings.TrimSpace(answer)); {
	case answer == "y" || answer == "yes":
		return nil
	case answer == "" && err != nil:
		fmt.Fprintln(os.Stderr)
		return errors.New("no answer came, so nothing was changed: add --yes to amend without asking")
	}
	return failed(errors.New("nothing was changed"))
}
