package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/sessions/catalog"
)

const startedLayout = "2006-01-02 15:04"

func runsCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "runs",
		Short: "List the runs in your state folder, newest first",
		Long:  "List the runs in your state folder, newest first. Wherever a command takes a JOURNAL, `last` stands for the newest.",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			list := catalog.List
			if asJSON {
				list = catalog.ListInFull
			}
			runs, err := list(cmd.Context())
			switch {
			case err != nil:
				return failed(err)
			case asJSON:
				return printJSON(runsJSON(runs))
			}
			return printRuns(runs)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON list")
	return cmd
}

// runsJSON puts `started` before each summary's fields.
func runsJSON(runs []catalog.Run) []json.RawMessage {
	rows := make([]json.RawMessage, len(runs))
	for i, run := range runs {
		fields := run.JSON
		if fields == nil {
			fields, _ = json.Marshal(map[string]string{"journal": run.Journal, "error": run.Damage})
		}
		rows[i] = fmt.Appendf(nil, `{"started":%q,%s`, run.Started.Format(time.RFC3339Nano), fields[1:])
	}
	return rows
}

func printRuns(runs []catalog.Run) error {
	var p page
	folder, _ := catalog.Folder()
	if len(runs) == 0 {
		p.linef("There are no runs in %s. A run that is given --journal keeps it elsewhere.", folder)
		return p.print()
	}
	p.row("started", "problem", "measured", "best", "journal")
	for _, run := range runs {
		measured, best := fmt.Sprintf("%d of %d", run.Evaluations, run.Budget), run.Best
		if run.Damage != "" {
			measured, best = "DAMAGED", "`vernier show` says how"
		}
		p.row(run.Started.Local().Format(startedLayout), run.Problem, measured, best, filepath.Base(run.Journal))
	}
	p.row()
	p.linef("The journals are in %s. A command finds them by these names too.", folder)
	return p.print()
}

// findJournal resolves `last`, for the problem of that name if there is one, and the bare name of a journal in
// the state folder. A file of the same name comes first.
func findJournal(name, problem string) (string, error) {
	if _, err := os.Lstat(name); err == nil || name != filepath.Base(name) {
		return name, nil
	}
	if name == "last" {
		run, err := catalog.Last(problem)
		if err == nil {
			sayf("last is the run of %s that started at %s", run.Problem, run.Started.Local().Format(startedLayout))
		}
		return run.Journal, err
	}
	if folder, err := catalog.Folder(); err == nil && filepath.Ext(name) == ".jsonl" {
		if _, err := os.Stat(filepath.Join(folder, name)); err == nil {
			return filepath.Join(folder, name), nil
		}
	}
	return name, nil
}

// findJournals resolves, in place, each argument that a command's usage calls a JOURNAL. With --problem, ask
// may make a new journal of any name.
func findJournals(cmd *cobra.Command, args []string) (err error) {
	usage := strings.Fields(cmd.Use)[1:]
	for i := 0; i < len(args) && len(usage) > 0 && err == nil && !cmd.Flags().Changed("problem"); i++ {
		if last := usage[len(usage)-1]; i < len(usage) && strings.Contains(usage[i], "JOURNAL") || last == "JOURNAL..." {
			args[i], err = findJournal(args[i], "")
		}
	}
	return err
}
