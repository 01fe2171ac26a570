package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/asktell"
)

func addCommand() *cobra.Command {
	var lock lockFlags
	var files dataFiles
	var correct, noQueries bool
	cmd := &cobra.Command{
		Use:   "add JOURNAL --data FILE",
		Short: "Add your own results to a run that is under way",
		Long: "Add results that were measured outside the run. They cost no budget, and open questions stay open.\n" +
			"Rows that the journal holds already are passed over, and those filled in since are updated.",
		Example: "  vernier add run.jsonl --data notebook.csv",
		Args:    oneArgument(journalArgument),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(files) == 0 {
				return errors.New("add needs the results: name a table with --data FILE")
			}
			added, err := asktell.Add(cmd.Context(), args[0], lock.patience(), correct, func(def *objectives.Definition) ([]objectives.Row, error) {
				read := *def
				read.Imported, read.Notices = nil, nil
				err := files.addTo(&read, "")
				sayNotices(read.Notices)
				return read.Imported, err
			})
			if err != nil {
				return lock.explain(err)
			}
			if !noQueries {
				sayNotices(added.Queries)
			}
			sayNotices(added.Notices)
			sayf("rows added to %s: %d; there already: %d; changed: %d", args[0], added.New, added.Known, added.Changed)
			return nil
		},
	}
	lock.register(cmd)
	files.register(cmd)
	cmd.Flags().BoolVar(&correct, "correct", false, "have the table replace the earlier rows that it has changed, and exclude those that it has lost")
	cmd.Flags().BoolVar(&noQueries, "no-queries", false, "do not ask whether far or repeated readings are slips, as when a program wrote the table")
	return cmd
}
