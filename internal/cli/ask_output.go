package cli

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/charmbracelet/x/term"
	"github.com/spf13/cobra"

	"github.com/vernier/vernier/objectives/table"
)

// askOutput says how ask writes its questions, and where.
type askOutput struct{ format, path string }

func (o *askOutput) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.format, "format", "json", "`FORMAT` is json, a line for each question, or csv or xlsx, a table to fill in for tell --data")
	cmd.Flags().StringVarP(&o.path, "output", "o", "", "write the table to this new `FILE`, as csv or xlsx by its ending")
}

// settle checks the flags before any question is asked. Unless the format is given, a file's ending says it.
func (o *askOutput) settle(formatGiven bool) error {
	if o.path == "-" {
		o.path = ""
	}
	if o.path != "" && !formatGiven {
		o.format = strings.ToLower(strings.TrimPrefix(filepath.Ext(o.path), "."))
	}
	isTable := o.format == "csv" || o.format == "xlsx"
	switch {
	case formatGiven && !isTable && o.format != "json":
		return fmt.Errorf("--format cannot be %q: use json, csv or xlsx", o.format)
	case o.path != "" && !isTable:
		return errors.New("--output takes a table: end the file's name with .csv or .xlsx")
	case o.path != "":
		return checkNewPath(o.path) // an earlier plate may hold readings that have not been told
	case o.format == "xlsx" && term.IsTerminal(os.Stdout.Fd()):
		return errors.New("a workbook cannot be shown in a terminal: name a file, as in -o plate.xlsx")
	}
	return nil
}

func (o askOutput) write(form table.Form) error {
	if o.path == "" && o.format == "csv" {
		return printDocument(form.WriteCSV)
	}
	var data bytes.Buffer
	var err error
	if o.format == "csv" {
		err = form.WriteCSV(&data)
	} else {
		err = form.WriteWorkbook(&data, "Plate")
	}
	switch {
	case err != nil:
		return failed(err)
	case o.path == "":
		_, err = data.WriteTo(os.Stdout)
		return failed(err)
	}
	if err := createFile(o.path, data.Bytes()); err != nil {
		return err
	}
	return sayf("questions in %s: %d. Fill in their readings, and hand it back with `vernier tell JOURNAL --data %s`", o.path, len(form.Rows), quote(o.path))
}
