package cli

import (
	"cmp"
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/catalog"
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
		r, err := loadEarlier("--from", name, def.Problem.Name)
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
	r, err := loadEarlier("--coupling", f.coupling, def.Problem.Name)
	if err != nil {
		return err
	}
	return earlier.TakeCoupling(context.Background(), def, r)
}

func loadEarlier(flag, name, problem string) (*record.Record, error) {
	path, err := findJournal(name, problem)
	if err != nil {
		return nil, err
	}
	r, err := record.Load(path)
	if err != nil {
		return nil, fmt.Errorf("%s needs the journal of an earlier run: %w", flag, err)
	}
	return r, nil
}

// suggest tells of the last run of the same problem, if the flags name none and it has enough to start from.
func (f *earlierFlags) suggest(def *objectives.Definition) {
	if f.from != nil || f.coupling != "" || def.Imported != nil {
		return
	}
	if last, err := catalog.Last(def.Problem.Name); err == nil && suits(def, last.Journal) {
		def.Remarks = append(def.Remarks, fmt.Sprintf("%s was tuned at %s: to start from what that run learnt, add --from last", def.Problem.Name, last.Started.Local().Format(startedLayout)))
	}
}

// suits reports whether a journal is worth suggesting. A long one goes by its problem's name, since to read it would hold up the run.
func suits(def *objectives.Definition, path string) bool {
	const longJournal = 5 << 20
	if info, err := os.Stat(path); err == nil && info.Size() > longJournal {
		return true
	}
	r, err := record.Load(path)
	return err == nil && earlier.Suits(def, r)
}

// takeProblem returns the problem of the last journal named, as that run ended, and its seed. The start is where it left the knobs.
func (f *earlierFlags) takeProblem(cmd *cobra.Command) (*objectives.Definition, uint64, error) {
	for _, name := range problemFlagNames {
		if name != "from" && cmd.Flags().Changed(name) {
			return nil, 0, fmt.Errorf("--%s changes how a problem is read: name the problem too, as in `vernier run PROBLEM --from last`", name)
		}
	}
	last := len(f.from) - 1
	r, err := loadEarlier("--from", f.from[last], "")
	if err != nil {
		return nil, 0, err
	}
	def := *r.Definition
	def.Problem, def.Notices, f.from[last] = *r.Problem, nil, r.Path
	if def.Settings = r.Settings; r.Method != cmp.Or(def.Method, methods.Auto) {
		def.Method = r.Method
	}
	if present := r.Present(); present != nil {
		def.Problem.Start = present
	}
	return &def, r.Header.Seed, f.take(&def)
}
