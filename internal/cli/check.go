package cli

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
)

// checked is a problem as a run would take it.
type checked struct {
	*objectives.Definition
	plan   *methods.Plan
	budget int
	// pairs is the number with which the run would end.
	pairs int
	notes []string
	// connection and surveyedKnobs are nil without --connect.
	connection    *connection
	surveyedKnobs map[string]objectives.Knob
}

func checkCommand() *cobra.Command {
	var search methodFlags
	var problem problemFlags
	var seed uint64
	var asJSON, connect bool
	cmd := &cobra.Command{
		Use:               "check PROBLEM",
		Short:             "Validate a problem and print it as understood, without measuring",
		Args:              problem.argument(oneArgument(problemArgument)),
		ValidArgsFunction: completeProblem,
		RunE: func(cmd *cobra.Command, args []string) error {
			def, err := problem.load(problemName(args), seed)
			if err != nil {
				return err
			}
			c, err := check(def, seed, search)
			if err == nil && connect {
				err = c.connect(cmd.Context())
			}
			if err != nil {
				return err
			}
			sayNotices(c.notes)
			if asJSON {
				err = printJSON(c.forJSON())
			} else {
				err = c.print()
			}
			if err == nil && connect {
				return c.connection.refusal
			}
			return err
		},
	}
	search.register(cmd)
	problem.register(cmd)
	problem.registerEvaluator(cmd)
	cmd.Flags().Uint64Var(&seed, "seed", 0, "the seed `N`, on which a built-in problem's start depends")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	cmd.Flags().BoolVar(&connect, "connect", false, "read all of a machine's channels too, and set none")
	return cmd
}

func check(def *objectives.Definition, seed uint64, search methodFlags) (*checked, error) {
	config := sessions.Config{Definition: def, Method: search.method, Settings: engine.Settings(search.settings), Budget: int(search.budget), Seed: seed}
	header, plan, err := config.Header()
	if err != nil {
		return nil, err
	}
	c := &checked{Definition: def, plan: plan, budget: header.Budget, pairs: header.Confirm}
	c.notes = append([]string{}, slices.Concat(def.Notices, def.Remarks, sessions.MethodNotices(def, plan))...)
	for _, obstacle := range sessions.Obstacles(def, false) {
		c.notes = append(c.notes, obstacle.Error())
	}
	return c, nil
}

func describeRoles(p *page, roles []engine.Role) {
	if len(roles) > 0 {
		p.row()
		p.row("Parts")
	}
	for _, role := range roles {
		if role.Off {
			role.Text = "off: " + role.Text
		}
		p.row("  "+role.Part, role.Text)
	}
}

func (c *checked) print() error {
	var p page
	problem := &c.Problem
	p.linef("%s is valid.", problem.Name)
	p.row()
	p.row("Variables")
	for i, v := range problem.Space {
		p.row("  "+v.Name, describeRange(&v, c.Knobs[v.Name].Relative), describeMoves(&v, problem.Space.Sent(c.start()), i))
	}
	p.row()
	for _, rule := range problem.Rules.Texts() {
		p.row("Rule", rule)
	}
	if c := problem.Rules.Candidates(); c != nil {
		p.row("Candidates", strings.TrimSuffix(fmt.Sprintf("%d rows, shown with %s", c.Len(), strings.Join(c.Columns, ", ")), ", shown with "))
	}
	for _, objective := range problem.Objectives() {
		text := sense(objective) + " " + objective.Name
		if worst, given := problem.Reference[objective.Name]; given {
			text += ", of interest as far as " + engine.Text(worst)
		}
		p.row("Objective", text)
	}
	for _, constraint := range problem.Constraints {
		p.row("Constraint", describeConstraint(constraint))
	}
	for _, condition := range c.Ready {
		p.row("Ready if", describeConstraint(condition))
	}
	for _, derived := range problem.Derived {
		if !slices.Contains(problem.Space.Names(), derived.Name) {
			p.row("Derived", describeDerived(derived))
		}
	}
	for _, reduction := range c.Reductions {
		p.row("Derived", reduction.Name+" = "+reduction.Formula.String())
	}
	if len(problem.Derived)+len(c.Reductions) > 0 {
		p.row("Measured", strings.Join(c.MeasuredNames(), ", "))
	}
	if len(problem.Constraints) > 0 && problem.Safe {
		p.row("Safe", "yes: measure only where the model expects every limit to hold")
	} else if len(problem.Constraints) > 0 {
		p.row("Safe", "no: the search may cross limits")
	}
	for _, row := range [][2]string{
		{"Observables", strings.Join(c.Observables, ", ")}, {"Context", strings.Join(problem.Context, ", ")},
		{"Noise", pairs(problem.Noise)}, {"Constants", pairs(c.Constants)},
		{"Linked", pairs(c.Linked)},
		{"Evaluator", describeEvaluator(c.Definition)}, {"Method", c.plan.Spec.Name}, {"Settings", pairs(c.plan.Settings)},
		{"Budget", fmt.Sprint(c.budget)}, {"Stops", describeStop(c.Stop)}, {"Confirms", describeConfirm(c.pairs)},
	} {
		if row[1] != "" {
			p.row(row[:]...)
		}
	}
	if len(c.Imported) > 0 {
		p.row("Earlier rows", fmt.Sprint(len(c.Imported)))
	}
	describeRoles(&p, c.plan.Roles())
	describeChannels(&p, c.Definition, c.surveyedKnobs)
	if c.connection != nil {
		c.connection.describe(&p, c.Definition)
	}
	return p.print()
}

// start is nil if there is none, or if the machine will give it.
func (c *checked) start() engine.Point {
	if c.Evaluator.Channels != nil {
		return nil
	}
	return c.Problem.Start
}

func sense(objective engine.Objective) string {
	if objective.Maximize {
		return "maximize"
	}
	return "minimize"
}

func pairs[V any](values map[string]V) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		parts = append(parts, name+"="+engine.Text(values[name]))
	}
	return strings.Join(parts, ", ")
}

// listedValues is nil for a variable with a range.
func listedValues(v *engine.Variable) (values []any) {
	for k := range len(v.Labels) + len(v.Levels) {
		values = append(values, v.Value(v.Setting(k)))
	}
	return values
}

func describeDomain(v *engine.Variable) string {
	text := engine.Text(v.Low) + " to " + engine.Text(v.High)
	if values := listedValues(v); values != nil {
		var texts []string
		for _, value := range values {
			texts = append(texts, engine.Text(value))
		}
		text = "one of " + strings.Join(texts, ", ")
	}
	text = strings.TrimSpace(text + " " + v.Unit)
	if v.Step > 0 {
		text += " in steps of " + engine.Text(v.Step)
	}
	if v.Log {
		text += ", logarithmic"
	}
	return text
}

func describeMoves(v *engine.Variable, start engine.Point, i int) string {
	var parts []string
	if start != nil && engine.Finite(start[i]) {
		parts = append(parts, "start "+v.Text(start[i]))
	}
	if v.When != nil {
		parts = append(parts, "when "+v.When.Text)
	}
	if v.PerBatch {
		parts = append(parts, "one setting for a whole batch")
	}
	if v.MaxStep > 0 {
		parts = append(parts, "max_step "+engine.Text(v.MaxStep))
	}
	return strings.Join(parts, ", ")
}

func describeDerived(d engine.Derived) string {
	if d.Name == d.Formula {
		return d.Name
	}
	return d.Name + " = " + strings.Join(strings.Fields(d.Formula), " ")
}

func describeConstraint(c engine.Constraint) string {
	switch {
	case !engine.Finite(c.Low):
		return c.Name + " <= " + engine.Text(c.High)
	case !engine.Finite(c.High):
		return c.Name + " >= " + engine.Text(c.Low)
	}
	return engine.Text(c.Low) + " <= " + c.Name + " <= " + engine.Text(c.High)
}

func describeEvaluator(def *objectives.Definition) string {
	spec, text := def.Evaluator, "none"
	switch {
	case def.Truth != nil:
		text = "built-in simulation"
	case spec.Manual && spec.Plate > 1:
		text = fmt.Sprint("manual, in plates of ", spec.Plate)
	case spec.Manual:
		text = "manual"
	case spec.Channels != nil && spec.Channels.EPICS:
		text = fmt.Sprintf("epics, settle %v", spec.Channels.Settle)
	case spec.Channels != nil:
		text = fmt.Sprintf("channels: set %q, get %q, settle %v", spec.Channels.Set, spec.Channels.Get, spec.Channels.Settle)
	case spec.Command != nil:
		text = fmt.Sprintf("command %q", spec.Command)
	case spec.Stream != nil:
		text = fmt.Sprintf("stream %q", spec.Stream)
	case spec.Time != nil:
		text = describeTiming(def)
	}
	if spec.Env != nil {
		text += ", with " + pairs(spec.Env)
	}
	if spec.Slurm != nil {
		text += strings.TrimRight(", as Slurm jobs: "+pairs(spec.Slurm), ": ")
	}
	if spec.Timeout > 0 {
		text += fmt.Sprintf(", timeout %v", spec.Timeout)
	}
	if spec.Repeats > 1 {
		text += fmt.Sprintf(", mean of %d readings", spec.Repeats)
	}
	return text
}

func describeStop(stop objectives.Stop) string {
	var rules []string
	if stop.Reaches != nil {
		rules = append(rules, "on reaching "+engine.Text(*stop.Reaches))
	}
	if stop.After > 0 {
		rules = append(rules, "after "+stop.After.String())
	}
	if stop.Stalls > 0 {
		rules = append(rules, fmt.Sprintf("after %d measurements without a gain", stop.Stalls))
	}
	return strings.Join(rules, ", or ")
}
