package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/internal/printable"
	"github.com/vernier/vernier/sessions/exchange"
	"github.com/vernier/vernier/sessions/record"
)

func exportCommand() *cobra.Command {
	var format string
	formats := []string{"csv", "json", "xopt", "xopt3"}
	cmd := &cobra.Command{
		Use:     "export JOURNAL",
		Short:   "Write a run's measurements to standard output",
		Example: "  vernier export run.jsonl --format csv > run.csv\n  vernier export run.jsonl --format xopt > dump.yaml",
		Args:    oneArgument(journalArgument),
		RunE: func(cmd *cobra.Command, args []string) error {
			if !slices.Contains(formats, format) {
				return fmt.Errorf("--format cannot be %q: use csv, json, xopt or xopt3", format)
			}
			r, err := record.LoadAll(args[0])
			if err != nil {
				return err
			}
			sayNotices(r.Notices)
			return errors.Join(export(cmd.Context(), r, format), failed(r.Close()))
		},
	}
	cmd.Flags().StringVar(&format, "format", "csv", "the `FORMAT`: csv, json, xopt or xopt3")
	cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formats, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func export(ctx context.Context, r *record.Review, format string) error {
	switch format {
	case "csv":
		return printDocument(func(w io.Writer) error { return exchange.WriteCSV(w, r.Definition, r.All) })
	case "json":
		out := bufio.NewWriter(os.Stdout)
		return failed(cmp.Or(exchange.WriteJSON(printable.JSON(out), r.Definition, summarise(ctx, r.Record), r.All), out.Flush()))
	}
	if r.BoundsChanged() {
		sayf("note: the operator changed limits or ranges during the run, and the dump has those that it began with")
	}
	layout := map[string]exchange.XoptLayout{"xopt": exchange.Xopt2, "xopt3": exchange.Xopt3}[format]
	return printDocument(func(w io.Writer) error {
		notes, err := exchange.WriteXopt(w, r.Definition, r.All, r.Task.Budget, layout)
		sayNotices(notes)
		return err
	})
}
