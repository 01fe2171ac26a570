package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
)

func scanCommand() *cobra.Command {
	var flags runFlags
	var scan sessions.Scan
	cmd := &cobra.Command{
		Use:   "scan PROBLEM KNOB",
		Short: "Sweep one knob, and return to where it began",
		Long: "Sweep one knob or multiknob with the others where they stand, and return to where it began. A safe scan works\n" +
			"outward, and stops short of a limit. Its measurements begin a run, so `resume` tunes on from them.",
		Example: "  vernier scan problem.yaml quad1\n  vernier scan beamline quad1 --points 21 --range 40..55 --headless --json",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) != 2 {
				return fmt.Errorf("scan needs a problem and one of its knobs: %s", cmd.UseLine())
			}
			return nil
		},
		ValidArgsFunction: completeProblem,
		RunE: func(cmd *cobra.Command, args []string) error {
			scan.Knob = args[1]
			flags.first = []sessions.Command{scan}
			flags.leastBudget = func(def *objectives.Definition) int { return scanBudget(def, scan) }
			return flags.run(cmd, args[0])
		},
	}
	flags.register(cmd)
	flags.problem.register(cmd)
	flags.problem.registerEvaluator(cmd)
	cmd.Flags().IntVar(&scan.Points, "points", sessions.DefaultScanPoints, "how many settings to measure, evenly spread")
	cmd.Flags().BoolVar(&scan.ToBest, "to-best", false, "end at the best setting found, and not where the scan began")
	cmd.Flags().Func("range", "the settings `LOW..HIGH` to sweep (default: the knob's whole range)", func(text string) error {
		first, second, _ := strings.Cut(text, "..")
		low, lowErr := strconv.ParseFloat(strings.TrimSpace(first), 64)
		high, highErr := strconv.ParseFloat(strings.TrimSpace(second), 64)
		if lowErr != nil || highErr != nil || !(low < high) || !engine.Finite(high-low) {
			return errors.New("write two numbers with the lower first, as in -1..2.5")
		}
		scan.Ends = &[2]float64{low, high}
		return nil
	})
	return cmd
}

// scanBudget is enough for a scan that begins at an end of its knob's range, since a machine may stand anywhere.
func scanBudget(def *objectives.Definition, scan sessions.Scan) int {
	i := slices.Index(def.Problem.Space.Names(), scan.Knob)
	if i < 0 {
		return 0
	}
	v := &def.Problem.Space[i]
	return scan.Cost(v, v.Low, def.Problem.Safe)
}

// scanTable lists what a scan has read at each setting: the objectives and the first limits.
func scanTable(p *page, s sessions.Summary) {
	const mostColumns = 4
	v, profile := &s.Problem.Space[s.Scan.Knob], s.Profile
	names := sessions.ScannedReadings(s.Problem)
	names = names[:min(len(names), mostColumns)]
	rows := [][]string{append([]string{"  " + v.Name}, names...)}
	for _, point := range profile.Points {
		rows = append(rows, []string{"  " + record.Briefly(v, point.Setting)})
	}
	for _, name := range names {
		for i, b := range profile.Curve(name) {
			rows[i+1] = append(rows[i+1], withError(b))
		}
	}
	p.row()
	p.row(append(rows[0], "")...)
	for i := range profile.Points {
		point, notes := &profile.Points[i], []string{}
		if point.Setting == s.Scan.Origin[s.Scan.Knob] {
			notes = append(notes, "began here")
		}
		if point == profile.Best {
			notes = append(notes, "best")
		}
		if !point.Within {
			notes = append(notes, "not within the limits")
		}
		p.row(append(rows[i+1], strings.Join(notes, ", "))...)
	}
	if len(s.Problem.Constraints) > 0 && v.Labels == nil && engine.Finite(profile.SafeLow) {
		p.linef("Every limit held from %s to %s.", record.Briefly(v, profile.SafeLow), strings.TrimSpace(record.Briefly(v, profile.SafeHigh)+" "+v.Unit))
	}
}

// withError writes a mean to the two digits of its error, if it has one.
func withError(b engine.Belief) string {
	switch {
	case math.IsNaN(b.Mean):
		return "-"
	case !(b.SD > 0):
		return fmt.Sprintf("%.6g", b.Mean)
	}
	decimals := max(1-int(math.Floor(math.Log10(b.SD))), 0)
	if decimals > 6 {
		return fmt.Sprintf("%.6g +/- %.2g", b.Mean, b.SD)
	}
	return fmt.Sprintf("%.*f +/- %.*f", decimals, b.Mean, decimals, b.SD)
}
