package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/earlier"
	"github.com/vernier/vernier/sessions/record"
)

// earlierFlags name the journals that a new run starts from.
type earlierFlags struct {
	from     []string
	coupling string
}

func (f *earlierFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.from, "from", nil, "start from what the run in an earlier `JOURNAL` learnt, allowing for a machine that has moved; may be repeated")
	cmd.Flags().StringVar(&f.coupling, "coupling", "", "as --from `JOURNAL`, but take only how the knobs act together")
}

// take gives the problem what the flags ask for.
func (f *earlierFlags) take(def *objectives.Definition) error {
	var records []*record.Record
	for _, name := range f.from {
		r, err := loadEarlier("--from", name, def)
		if err != nil {
			return err
		}
		records = append(records, r)
	}
	if records != nil {
		if err := earlier.Take(context.Background(), def, records...); err != nil {
			return err
		}
	}
	if f.coupling == "" {
		return nil
	}
	r, err := loadEarlier("--coupling", f.coupling, def)
	if err != nil {
		return err
	}
	return earlier.TakeCoupling(context.Background(), def, r)
}

func loadEarlier(flag, name string, def *objectives.Definition) (*record.Record, error) {
	path, err := findJournal(name, def.Problem.Name)
	if err != nil {
		return nil, err
	}
	r, err := record.Load(path)
	if err != nil {
		return nil, fmt.Errorf("%s needs the journal of an earlier run: %w", flag, err)
	}
	return r, nil
}
