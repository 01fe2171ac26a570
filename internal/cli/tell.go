package cli

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/sessions/asktell"
	"github.com/vernier/vernier/sessions/record"
)

// maxReadings bounds what tell takes from standard input, in bytes.
const maxReadings = 64 << 20

func tellCommand() *cobra.Command {
	var lock lockFlags
	var failure, sheet string
	var correct, withdraw, partial bool
	cmd := &cobra.Command{
		Use:   "tell JOURNAL ID [READINGS]",
		Short: "Record the readings for the settings that ask printed",
		Long: "Record the answer to the question that `vernier ask` printed. READINGS is a JSON object, or one\n" +
			"number, the objective; - reads them from standard input.",
		Example: "  vernier tell run.jsonl 7 '{\"energy\": 512, \"loss\": 0.3}'\n  vernier tell run.jsonl 8 -1.25\n  vernier tell run.jsonl 9 --failed 'sample lost'\n" +
			"  vernier tell run.jsonl 8 -12.5 --correct\n  vernier tell run.jsonl --data plate.csv\n  vernier tell run.jsonl --withdraw",
		DisableFlagParsing: true, // the parser would take a negative reading for a flag
		RunE: func(cmd *cobra.Command, args []string) error {
			flags := cmd.Flags()
			if err := flags.Parse(shieldNumbers(args)); err != nil {
				return flagError(cmd, err)
			}
			if help, _ := flags.GetBool("help"); help {
				return cmd.Help()
			}
			if failure = strings.TrimSpace(failure); failure == "" && flags.Changed("failed") {
				return errors.New("--failed needs a reason, as in --failed 'sample lost'")
			}
			if withdraw {
				return tellWithdraw(cmd, &lock)
			}
			use := func(tell func(*asktell.Run) error) error {
				work := func(run *asktell.Run) (func() error, error) { return nil, tell(run) }
				err := lock.use(cmd.Context(), asktell.Config{Journal: flags.Arg(0)}, work)
				if errors.Is(err, record.ErrDropped) {
					err = lock.use(cmd.Context(), asktell.Config{Journal: flags.Arg(0), Whole: true}, work)
				}
				return err
			}
			if flags.Changed("data") {
				if flags.NArg() != 1 || failure != "" {
					return errors.New("with --data the table holds the answers: give only the journal, and mark a failure under status")
				}
				return use(func(run *asktell.Run) error { return tellSheet(run, sheet, correct) })
			}
			id, answer, err := readAnswer(cmd, flags.Args(), failure)
			if err != nil {
				return err
			}
			answer.Partial = partial
			return use(func(run *asktell.Run) error {
				return tellError(run.TellTyped(correct, asktell.Answer{ID: id, Reply: answer}))
			})
		},
	}
	lock.register(cmd)
	cmd.Flags().StringVar(&failure, "failed", "", "record a failed measurement and its `REASON`, with any readings that came")
	cmd.Flags().BoolVar(&correct, "correct", false, "replace an earlier answer")
	cmd.Flags().BoolVar(&partial, "partial", false, "take an answer that has only some of several objectives")
	cmd.Flags().BoolVar(&withdraw, "withdraw", false, "take back the open question ID, or all without one, at no cost to the budget")
	cmd.Flags().StringVar(&sheet, "data", "", "a `FILE` of answers: the table of ask --format csv or xlsx, filled in")
	return cmd
}

func tellWithdraw(cmd *cobra.Command, lock *lockFlags) error {
	flags := cmd.Flags()
	if flags.NArg() < 1 || flags.NArg() > 2 || slices.ContainsFunc([]string{"data", "failed", "correct", "partial"}, flags.Changed) {
		return errors.New("--withdraw takes no answer: give the journal, and an ID unless all open questions are to go")
	}
	var ids []int
	if flags.NArg() == 2 {
		id, err := parseID(flags.Arg(1))
		if err != nil {
			return err
		}
		ids = append(ids, id)
	}
	withdrawn, err := asktell.Withdraw(cmd.Context(), flags.Arg(0), lock.patience(), ids...)
	if err != nil {
		return lock.explain(err)
	}
	sayf("questions withdrawn: %d", withdrawn)
	return nil
}

func parseID(text string) (int, error) {
	id, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil {
		return 0, fmt.Errorf("the ID cannot be %q: give the number that `vernier ask` printed as id", text)
	}
	return id, nil
}

func tellSheet(run *asktell.Run, path string, correct bool) error {
	t, err := readTable(path, run.Definition())
	if err != nil {
		return err
	}
	answers, err := asktell.ReadSheet(t, run.Definition())
	if err != nil {
		return err
	}
	if err := run.TellTyped(correct, answers...); err != nil {
		return tellError(err)
	}
	sayf("rows answered in %s: %d; left blank: %d", path, len(answers), len(t.Rows)-len(answers))
	return nil
}

var negativeNumber = regexp.MustCompile(`(?i)^-([0-9.]|inf|nan)`)

// shieldNumbers puts a space before each negative number.
func shieldNumbers(args []string) (shielded []string) {
	for _, arg := range args {
		shielded = append(shielded, negativeNumber.ReplaceAllString(arg, " $0"))
	}
	return shielded
}

// readAnswer comes before the lock, so that a slow pipe holds up no other caller.
func readAnswer(cmd *cobra.Command, args []string, failure string) (id int, answer asktell.Reply, err error) {
	switch {
	case len(args) > 3:
		return 0, answer, fmt.Errorf("tell takes the readings as one argument, so %q is one too many: put them in quotes", args[3])
	case len(args) < 2 || len(args) == 2 && failure == "":
		return 0, answer, fmt.Errorf("tell needs a journal, an ID, and readings or --failed REASON: %s", cmd.UseLine())
	}
	if id, err = parseID(args[1]); err != nil {
		return 0, answer, err
	}
	answer.Failure = failure
	if len(args) == 3 {
		answer.Text = args[2]
	}
	if answer.Text == "-" {
		data, err := io.ReadAll(io.LimitReader(cmd.InOrStdin(), maxReadings))
		if err != nil {
			return 0, answer, fmt.Errorf("cannot read the readings from standard input: %w", err)
		}
		answer.Text = string(data)
	}
	return id, answer, nil
}

func tellError(err error) error {
	if errors.Is(err, asktell.ErrNoObjective) {
		return fmt.Errorf("%w: tell it again with the objective, or with --failed REASON", err)
	}
	if _, refused := errors.AsType[asktell.AnswerError](err); refused {
		return err
	}
	return failed(err)
}
