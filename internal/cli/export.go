package cli

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/internal/sessions/exchange"
)

func exportCommand() *cobra.Command {
	var format string
	cmd := &cobra.Command{
		Use:     "export JOURNAL",
		Short:   "Write a run's measurements to standard output",
		Example: "  vernier export run.jsonl --format csv > run.csv",
		Args:    oneArgument(journalArgument),
		RunE: func(cmd *cobra.Command, args []string) error {
			if format != "csv" && format != "json" {
				return fmt.Errorf("--format cannot be %q: use csv or json", format)
			}
			record, err := loadRecord(args[0])
			if err != nil {
				return err
			}
			if format == "csv" {
				return failed(exchange.WriteCSV(os.Stdout, record.Definition(), record.Measurements()))
			}
			return failed(exchange.WriteJSON(os.Stdout, record.Definition(), summarise(cmd.Context(), record), record.Measurements()))
		},
	}
	cmd.Flags().StringVar(&format, "format", "csv", "the `FORMAT`: csv or json")
	cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions([]string{"csv", "json"}, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}
