package cli

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/internal/printable"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

func showCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "show JOURNAL",
		Short: "Print a run's summary and best settings",
		Args:  oneArgument(journalArgument),
		RunE: func(cmd *cobra.Command, args []string) error {
			r, err := loadRecord(args[0])
			if err != nil {
				return err
			}
			return printSummary(summarise(cmd.Context(), r), asJSON)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func loadRecord(path string) (*record.Record, error) {
	r, err := record.Load(path)
	if err == nil {
		sayNotices(r.Notices)
	}
	return r, err
}

func summarise(ctx context.Context, r *record.Record) sessions.Summary {
	summary, err := sessions.Summarise(ctx, r)
	if err != nil {
		sayf("note: the best point shown is the last one recorded, as the model could not be rebuilt: %v", err)
	}
	return summary
}

func printSummary(s sessions.Summary, asJSON bool) error {
	if asJSON {
		return printJSON(s)
	}
	var p page
	p.linef("%s, tuned with %s (seed %d)", s.Problem.Name, s.Method, s.Seed)
	p.row(counts(s))
	if s.Carried != nil {
		p.row(s.Carried.String())
	}
	for _, change := range s.Changes {
		if change.Kind == journal.Amend {
			p.linef("After measurement %d: %s.", change.After, change.Text)
		}
	}
	if g := s.Gaps; g.Dropped > 0 {
		p.linef("The estimates rest on %d measurements: those from %d on, and some earlier ones.", s.Count()-g.Dropped, g.Unbroken)
	}
	if s.Stopping != "" {
		p.linef("The search ended because %s.", s.Stopping)
	}
	p.row(bestLine(s))
	if c := s.Problem.Rules.Candidates(); s.Best != nil && c.Describe(s.Best.X) != "" {
		p.linef("Best candidate: %s", c.Describe(s.Best.X))
	}
	if s.LastReading != nil {
		p.row(lastReadingLine(s))
	}
	for _, warning := range s.Warnings {
		p.linef("Warning: %s.", strings.TrimSuffix(warning, "."))
	}
	if s.Best != nil && len(s.Best.Front) > 0 {
		frontTable(&p, s)
	}
	if s.Scan != nil && s.Scan.Outcome == s.Outcome && len(s.Profile.Points) > 0 {
		scanTable(&p, s)
	}
	if s.Outcome != "" {
		p.row(strings.ToUpper(s.Outcome[:1]) + s.Outcome[1:] + ".")
	}
	if s.Present != nil {
		p.row()
		knobTable(&p, s)
	}
	describeVerdict(&p, s)
	p.row()
	p.row(position(s))
	p.linef("Journal: %s", s.Journal)
	if !s.Exhausted {
		p.row(howToGoOn(s))
	}
	if s.Command != nil {
		p.row()
		p.row("The best command:")
		p.row(commandLine(s.Command))
	}
	return p.print()
}

func counts(s sessions.Summary) string {
	text := fmt.Sprintf("%d of %d measurements, %d failed", s.Evaluations, s.Budget, s.Failed)
	if len(s.Problem.Constraints) > 0 {
		text += fmt.Sprintf(", %d read past a limit", s.Violations)
		if s.Simulated {
			text += fmt.Sprintf(" (%d truly past one)", s.TrueViolations)
		}
	}
	if s.Aside > 0 {
		text += fmt.Sprintf(", %d set aside", s.Aside)
	}
	if s.Void > 0 {
		text += fmt.Sprintf(", and %d void", s.Void)
	}
	if s.Imported > 0 {
		text += fmt.Sprintf(", and %d imported", s.Imported)
	}
	return text
}

func bestLine(s sessions.Summary) string {
	if s.Best == nil {
		return "No best point: too few measurements have worked within the limits to tell."
	}
	if s.Problem.Several() {
		return bestTradeoffLine(s)
	}
	text := fmt.Sprintf("Best %s: %s", s.Problem.Objective.Name, engine.Rounded(s.Best.Objective, s.Resolution))
	if s.Best.SD > 0 {
		text += fmt.Sprintf(" +/- %.2g", s.Best.SD)
	}
	text = strings.TrimSpace(text + " " + s.Problem.Units[s.Problem.Objective.Name])
	if engine.Finite(s.Best.Regret) {
		text += fmt.Sprintf(" (true regret %.3g)", s.Best.Regret)
	}
	return text
}

// lastReadingLine gives the objective, its parts and any reading past a limit, as the machine last had them.
func lastReadingLine(s sessions.Summary) string {
	m, objective := s.LastReading, s.Problem.Objective.Name
	var parts []string
	if y, read := m.Readings[objective]; read {
		parts = append(parts, objective+" "+engine.Rounded(y, s.Resolution))
	}
	if derived := s.Problem.Derived.Find(objective); derived != nil {
		for _, name := range derived.Parts {
			if y, read := m.Readings[name]; read {
				parts = append(parts, fmt.Sprintf("%s %.6g", name, y))
			}
		}
	}
	for _, other := range s.Problem.Others {
		if y, read := m.Readings[other.Name]; read {
			parts = append(parts, other.Name+" "+engine.Rounded(y, y))
		}
	}
	for _, limit := range s.Problem.Limits() {
		if x, read := m.Readings[limit.Name]; read && limit.Excess(x) > 0 {
			parts = append(parts, record.DescribeReading(limit, x))
		}
	}
	if parts == nil {
		parts = []string{"no " + objective}
	}
	where := "at other settings"
	if s.Best == nil {
		where = fmt.Sprint("measurement ", m.Index)
	} else if slices.Equal(m.X, s.Best.X) {
		where = "at the best settings"
	}
	return fmt.Sprintf("Last reading (%s): %s", where, strings.Join(parts, "; "))
}

// shortSetting writes a setting exactly, or else to a millionth of the knob's range or finer, which
// keeps the table within 80 columns. JSON and the export are always exact.
func shortSetting(v *engine.Variable, x float64) string {
	exact := v.Text(x)
	if v.Count() > 0 || len(exact) <= 10 || x < v.Low || x > v.High {
		return exact
	}
	digits := 7 + max(int(math.Ceil(math.Log10(math.Abs(x)/(v.High-v.Low)))), 0)
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return v.Text(v.Round(rounded))
}

func knobTable(p *page, s sessions.Summary) {
	type column struct {
		title string
		x     engine.Point
	}
	columns := []column{{"start", s.Start}}
	if s.Carried != nil {
		columns = append(columns, column{"earlier best", s.Carried.Best})
	}
	if s.Best != nil {
		columns = append(columns, column{"best", s.Best.X})
	}
	if !s.Plates && (s.Best == nil || !slices.Equal(s.Present, s.Best.X)) {
		columns = append(columns, column{"last sent", s.Present})
	}
	columns = slices.DeleteFunc(append(columns, column{"now", s.Standing}), func(c column) bool { return c.x == nil })
	header := []string{"  knob"}
	for _, c := range columns {
		header = append(header, c.title)
	}
	p.row(append(header, "")...)
	for i, v := range s.Problem.Space {
		cells := []string{"  " + v.Name}
		for _, c := range columns {
			cell := engine.Inactive
			if math.IsNaN(c.x[i]) {
				cell = "none"
			} else if s.Problem.Space.Active(i, c.x) {
				cell = shortSetting(&v, c.x[i])
			}
			cells = append(cells, cell)
		}
		p.row(append(cells, v.Unit)...)
	}
}

// position says where the knobs were left, beside the table.
func position(s sessions.Summary) string {
	switch {
	case s.Present == nil:
		return "Nothing was sent, so the knobs are as they were."
	case s.Plates:
		return fmt.Sprintf("Questions still open: %d.", s.Open)
	case s.Standing != nil:
		return "The knobs were last read at the settings under \"now\"."
	case s.Unanswered && s.AtBest:
		return "The knobs were last sent the best settings; that measurement has no result."
	case s.Unanswered:
		return "The knobs were left at the settings last sent; that measurement has no result."
	case s.Unconfirmed:
		return "The knobs may not have reached the settings last sent: the machine has not confirmed them."
	case s.AtBest:
		return "The knobs were left at the best settings."
	case s.Best == nil:
		return "The knobs were left at the settings last sent."
	}
	return "The knobs were left at the settings last sent, which are not the best."
}

// listPosition says where the knobs were left, for output that has no table.
func listPosition(s sessions.Summary) string {
	if s.Present == nil || s.Plates {
		return position(s)
	}
	if s.Standing != nil {
		s.Present = s.Standing
	}
	lines := []string{"The knobs were left at"}
	for i, v := range s.Problem.Space {
		if !s.Problem.Space.Active(i, s.Present) {
			continue
		}
		item := printable.Line(" " + v.Name + "=" + v.Text(s.Present[i]) + ",")
		if len(lines[len(lines)-1])+len(item) >= 80 {
			lines = append(lines, " ")
		}
		lines[len(lines)-1] += item
	}
	return strings.TrimSuffix(strings.Join(lines, "\n"), ",")
}

func howToGoOn(s sessions.Summary) string {
	more, keyword := "", ""
	if s.Evaluations >= s.Budget || s.Stopping != "" {
		budget := min(2*s.Budget, sessions.MaxBudget)
		more, keyword = fmt.Sprintf(" --budget %d", budget), fmt.Sprintf(", budget=%d", budget)
	}
	if s.CallsPython && !s.Asked {
		return fmt.Sprintf("To go on, make the same Python call with journal=%q%s", s.Journal, keyword)
	}
	if s.Asked {
		return "To go on: vernier ask " + quote(s.Journal) + more
	}
	return "To go on: vernier resume " + quote(s.Journal) + more
}
