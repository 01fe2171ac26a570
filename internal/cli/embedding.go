package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/embed"
)

const (
	mostKnobs, mostSamples = 10000, 1000000
	// goodChance is the chance at which a size is suggested.
	goodChance = 0.9
)

// chanceTable is the question that the user asked, and its answer.
type chanceTable struct {
	Knobs   int         `json:"knobs"`
	Active  int         `json:"active"`
	Samples int         `json:"samples"`
	Seed    uint64      `json:"seed"`
	Chances []chanceRow `json:"chances"`

	kinds []string
	sizes []int
}

type chanceRow struct {
	Kind          string  `json:"kind"`
	Embedding     int     `json:"embedding"`
	Chance        float64 `json:"chance"`
	StandardError float64 `json:"standard_error"`
}

func embeddingCommand() *cobra.Command {
	var t chanceTable
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "embedding [PROBLEM]",
		Short: "Estimate the chance that an embedding contains an optimum, to choose its size",
		Example: "  vernier embedding --knobs 100 --active 6\n" +
			"  vernier embedding problem.yaml --active 4 --sizes 6,8,12 --kind alebo",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeProblem,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := t.countKnobs(args, cmd.Flags().Changed("knobs")); err != nil {
				return err
			}
			if err := t.check(); err != nil {
				return err
			}
			if err := t.estimate(); err != nil {
				return err
			}
			if asJSON {
				return printJSON(t)
			}
			return t.print()
		},
	}
	flags := cmd.Flags()
	flags.IntVar(&t.Knobs, "knobs", 0, "the number `N` of knobs, in place of a PROBLEM")
	flags.IntVar(&t.Active, "active", 0, "the number `N` of knobs that you believe matter")
	flags.IntSliceVar(&t.sizes, "sizes", nil, "a `LIST` of embedding sizes, such as 6,12,20 (default 1 to 4 times --active)")
	flags.StringSliceVar(&t.kinds, "kind", embed.Kinds, "a `LIST` of the methods whose embeddings to try")
	flags.IntVar(&t.Samples, "samples", 1000, "the number `N` of random embeddings behind each figure")
	flags.Uint64Var(&t.Seed, "seed", 0, "the seed `N` of the samples")
	flags.BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func (t *chanceTable) countKnobs(args []string, given bool) error {
	switch {
	case given == (len(args) == 1):
		return errors.New("embedding needs either a PROBLEM or --knobs: vernier embedding --knobs 100 --active 6")
	case given:
		return nil
	}
	def, err := new(problemFlags).load(args[0], t.Seed)
	if err == nil {
		t.Knobs = len(def.Problem.Space.Box(nil, nil).Free())
	}
	return err
}

func (t *chanceTable) check() error {
	switch {
	case t.Knobs < 1 || t.Knobs > mostKnobs:
		return fmt.Errorf("there are %d knobs that can move: give 1 to %d", t.Knobs, mostKnobs)
	case t.Active < 1 || t.Active > t.Knobs:
		return fmt.Errorf("say how many of the knobs matter: give --active from 1 to %d", t.Knobs)
	case t.Samples < 1 || t.Samples > mostSamples:
		return fmt.Errorf("--samples cannot be %d: use 1 to %d", t.Samples, mostSamples)
	case len(t.kinds) == 0:
		return errors.New("--kind is empty: use alebo, hesbo or rembo")
	}
	if t.sizes == nil {
		for _, times := range []float64{1, 1.5, 2, 2.5, 3, 4} {
			t.sizes = append(t.sizes, min(int(math.Ceil(times*float64(t.Active))), t.Knobs, embed.MaxSize))
		}
	}
	slices.Sort(t.sizes)
	t.sizes = slices.Compact(t.sizes)
	for _, size := range t.sizes {
		if size < 1 || size > embed.MaxSize {
			return fmt.Errorf("--sizes cannot hold %d: use 1 to %d", size, embed.MaxSize)
		}
	}
	return nil
}

func (t *chanceTable) estimate() error {
	t.Chances = make([]chanceRow, len(t.sizes)*len(t.kinds))
	errs := make([]error, len(t.Chances))
	engine.Each(len(t.Chances), func(i int) {
		row := &t.Chances[i]
		row.Kind, row.Embedding = t.kinds[i%len(t.kinds)], t.sizes[i/len(t.kinds)]
		row.Chance, errs[i] = embed.Chance(row.Kind, t.Knobs, t.Active, row.Embedding, t.Samples, t.Seed)
		row.StandardError = math.Sqrt(row.Chance * (1 - row.Chance) / float64(t.Samples))
	})
	return cmp.Or(errs...)
}

func (t *chanceTable) print() error {
	var p page
	p.linef("Chance that the embedding contains an optimum, if %d of %d knobs matter", t.Active, t.Knobs)
	p.row()
	p.row(append([]string{"  embedding"}, t.kinds...)...)
	for rows := range slices.Chunk(t.Chances, len(t.kinds)) {
		cells := []string{"  " + strconv.Itoa(rows[0].Embedding)}
		for _, row := range rows {
			cells = append(cells, fmt.Sprintf("%.2f", row.Chance))
		}
		p.row(cells...)
	}
	p.row()
	p.linef("Samples for each figure: %d. The standard error is at most %.2g.", t.Samples, 0.5/math.Sqrt(float64(t.Samples)))
	if slices.Contains(t.kinds, embed.REMBO.Name) {
		p.row("For rembo, only the part of one embedding that is not clipped counts.")
	}
	if k := slices.IndexFunc(t.Chances, func(row chanceRow) bool { return row.Chance >= goodChance }); k >= 0 {
		p.linef("The smallest here to reach %g: --method %s --set embedding=%d", goodChance, t.Chances[k].Kind, t.Chances[k].Embedding)
	} else {
		p.linef("None reaches %g: try larger --sizes, or a method without an embedding.", goodChance)
	}
	p.row("A larger embedding needs more measurements.")
	return p.print()
}
