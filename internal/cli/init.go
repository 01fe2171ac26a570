package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/objectives/problemfile"
)

func initCommand() *cobra.Command {
	var from string
	var live, interactive bool
	cmd := &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write a commented problem file that runs as it is",
		Long: "Write a commented problem file: one that runs as it is, one from your answers to questions, or a\n" +
			"draft from a table or from live EPICS channels. FILE is problem.yaml unless given, and - is standard\n" +
			"output. An existing file is never overwritten.",
		Example: "  vernier init\n  vernier init -i\n  vernier init --from trials.csv\n  vernier init --epics QUAD:1:SP QUAD:1:RBV GMD:ENERGY BLM:3:LOSS",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 || live {
				return nil
			}
			return oneArgument("a file")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if live {
				return initEPICS(cmd.Context(), args)
			}
			path := append(args, "problem.yaml")[0]
			if interactive {
				return initInterview(path, from)
			}
			if !cmd.Flags().Changed("from") {
				return writeProblem(path, problemfile.Template(), "Try it, then put in your own knobs and program:", "run "+quote(path),
					"Or have a file written from your answers to questions:", "  vernier init -i")
			}
			text, err := draftFrom(from)
			if err != nil {
				return err
			}
			return writeProblem(path, text, "Correct its guesses, above all the objective and its direction, then:", "check "+quote(path)+" --data "+quote(from))
		},
	}
	cmd.Flags().StringVar(&from, "from", "", "draft the problem from this `TABLE` of earlier measurements: CSV, TSV or BOOK.xlsx[#SHEET]")
	cmd.Flags().BoolVar(&live, "epics", false, "draft the problem from the live channels whose names follow")
	cmd.Flags().BoolVarP(&interactive, "interactive", "i", false, "write the problem from answers to questions, and offer to run it")
	cmd.MarkFlagsMutuallyExclusive("from", "epics")
	cmd.MarkFlagsMutuallyExclusive("interactive", "epics")
	return cmd
}

// draftFrom tries the draft on its table, so that none is written that check would refuse.
func draftFrom(path string) ([]byte, error) {
	t, err := readTable(path, nil)
	if err != nil {
		return nil, err
	}
	text, doubts, err := t.Draft()
	if err != nil {
		return nil, err
	}
	def, err := problemfile.Parse("the draft", text, "")
	if err != nil {
		return nil, fmt.Errorf("the columns of %s make no valid problem: rename or delete those named here\n%w", path, err)
	}
	if err := t.AddTo(def); err != nil {
		return nil, err
	}
	sayNotices(append(def.Notices, doubts...))
	if t.Exact {
		sayf("note: the draft goes by the rows alone, and not by the problem that %s holds", path)
	}
	return text, nil
}

func writeProblem(path string, text []byte, advice, nextCommand string, more ...string) error {
	if path == "-" {
		_, err := os.Stdout.Write(text)
		return failed(err)
	}
	if err := createFile(path, text); errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s already exists: name another file, as in `vernier init other.yaml`", path)
	} else if err != nil {
		return err
	}
	var p page
	p.linef("Wrote %s. %s", path, advice)
	p.linef("  vernier %s", nextCommand)
	for _, line := range more {
		p.row(line)
	}
	return p.print()
}

// createFile writes a new file whole, or leaves none.
func createFile(path string, data []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Close()); err != nil {
		os.Remove(path)
	}
	return failed(err)
}
