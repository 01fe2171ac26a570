package exchange

import (
	"bufio"
	"cmp"
	"fmt"
	"io"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/record"
)

// XoptLayout says where a dump has its problem and its budget.
type XoptLayout int

const (
	// Xopt2 has both at the top, as Xopt 2.6.0 to 2.6.8 and 2.7 take them.
	Xopt2 XoptLayout = iota
	// Xopt3 has the problem under generator, and the budget as a stopping condition.
	Xopt3
)

// WriteXopt writes a dump from which Xopt can take budget more measurements. Its vocs holds only what Xopt
// knows, and the rest of the problem goes under the key vernier. The notes, which also head the file, say
// how to go on, and what Xopt will not do.
func WriteXopt(w io.Writer, def *objectives.Definition, measurements Rows, budget int, layout XoptLayout) (notes []string, err error) {
	problem, err := problemfile.Marshal(def)
	if err != nil {
		return nil, err
	}
	knobs, readings, count := userNames(def, measurements)
	columns := userColumns(def, knobs, readings)
	s := newSplit(decode(problem).(object), layout, columns)
	s.own.take("budget")
	s.own = append(s.own, member{"budget", cmp.Or(def.Budget, budget)})
	most := count + budget // Xopt counts the rows that it is given.
	condition := member{"stopping_condition", object{{"name", "MaxEvaluationsCondition"}, {"max_evaluations", most}}}
	top := object{{"vocs", s.vocs}, {"max_evaluations", most}}
	notes = []string{
		"to go on in Xopt 2.6.0 to 2.6.8, or 2.7, delete the section vernier, and add a generator and an evaluator",
		"for Xopt 2.6.9 to 2.6.11, also replace max_evaluations by " + condition.key + ": " + flow(condition.value),
	}
	if layout == Xopt3 {
		version := "3"
		if s.lists {
			version = "3.1 or later"
		}
		top = object{{"generator", object{{"name", s.generator()}, {"vocs", s.vocs}}}, condition}
		notes = []string{"to go on in Xopt " + version + ", delete the section vernier, and add an evaluator"}
	}
	notes = append(notes, s.notes()...)
	out := bufio.NewWriter(w)
	for _, note := range notes {
		fmt.Fprintf(out, "# Note: %s\n", note)
	}
	writeBlock(out, append(top, member{"vernier", s.own}), "", 3+int(layout))
	if count > 0 {
		writeData(out, def, s.coded, knobs, readings, columns, measurements)
	}
	return notes, out.Flush()
}

// writeData gives an excluded row no readings, since Xopt's models would use them.
func writeData(w io.Writer, def *objectives.Definition, coded map[string]string, knobs, readings []string, names *columnNames, measurements Rows) {
	write := func(name string, cell func(*record.Measurement) any) {
		fmt.Fprintf(w, "  %s:\n", flow(name))
		i := 0
		for m := range measurements {
			fmt.Fprintf(w, "    '%d': %s\n", i, flow(cell(m)))
			i++
		}
	}
	fmt.Fprintln(w, "data:")
	for k, name := range knobs {
		write(names.list[k], func(m *record.Measurement) any { return setting(def, m, m.X, k, name) })
		if code, is := coded[name]; is {
			write(code, func(m *record.Measurement) any {
				if _, former := m.Former[name]; former || !def.Problem.Space.Active(k, m.X) {
					return nil
				}
				return m.X[k]
			})
		}
	}
	for k, name := range readings {
		write(names.list[len(knobs)+k], func(m *record.Measurement) any {
			if value, ok := m.Heeded()[name]; ok {
				return value
			}
			return nil
		})
	}
	write(names.claim("xopt_error"), func(m *record.Measurement) any { return status(m) != "ok" })
	write(names.claim("xopt_error_str"), func(m *record.Measurement) any { return m.Failure })
	for m := range measurements {
		if m.Excluded || m.Suspect != "" {
			write(names.claim("status"), func(m *record.Measurement) any { return status(m) })
			break
		}
	}
}
