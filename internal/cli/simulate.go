package cli

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions/asktell"
)

func simulateCommand() *cobra.Command {
	var seed uint64
	cmd := &cobra.Command{
		Use:   "simulate PROBLEM TABLE",
		Short: "Fill in a plate's readings from a built-in problem, for practice",
		Long: "Stand in for the laboratory: print the table that `vernier ask` wrote, as CSV, with the readings that a\n" +
			"built-in problem gives at its settings.",
		Example:           "  vernier simulate reaction plate.xlsx > readings.csv",
		ValidArgsFunction: completeProblem,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) != 2 {
				return errors.New("simulate needs a built-in problem and a table: " + cmd.UseLine())
			}
			def, err := builtin.New(args[0], seed)
			if err != nil {
				return err
			}
			t, err := readTable(args[1], def)
			if err != nil {
				return err
			}
			questions, err := asktell.ReadQuestions(t, def)
			if err != nil {
				return err
			}
			form, machine := asktell.Sheet(def, questions), builtin.Evaluator(def, seed)
			defer machine.Close()
			for i, q := range questions {
				readings := machine.Measure(cmd.Context(), q.ID, q.X).Readings
				for _, name := range def.MeasuredNames() {
					form.Rows[i] = append(form.Rows[i], asInstrumentShows(readings, name))
				}
			}
			return printDocument(form.WriteCSV)
		},
	}
	cmd.Flags().Uint64Var(&seed, "seed", 0, "the seed `N` of the problem and its noise")
	return cmd
}

// asInstrumentShows gives a reading to four digits, or nil if it did not come.
func asInstrumentShows(readings map[string]float64, name string) any {
	y, read := readings[name]
	if !read {
		return nil
	}
	y, _ = strconv.ParseFloat(strconv.FormatFloat(y, 'g', 4, 64), 64)
	return y
}
