package exchange

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/record"
)

// WriteXopt writes a dump in Xopt's layout. Its vocs holds only what Xopt knows, and the rest of
// the problem goes under the key vernier.
func WriteXopt(w io.Writer, def *objectives.Definition, measurements []record.Measurement) error {
	problem, err := problemfile.Marshal(def)
	if err != nil {
		return err
	}
	own := decode(problem).(object)
	vocs, budget := takeVocs(&own), own.take("budget")
	out := bufio.NewWriter(w)
	writeBlock(out, object{{"vocs", vocs}, {"max_evaluations", budget}, {"vernier", own}}, "", 3)
	if len(measurements) > 0 {
		writeData(out, def, measurements)
	}
	return out.Flush()
}

// takeVocs moves out of a problem file all that Xopt has words for.
func takeVocs(own *object) object {
	var variables, extras object
	for _, m := range own.section("variables") {
		fields := m.value.(object)
		form := fields.take("domain")
		if form == nil {
			form = object{{"type", "DiscreteVariable"}, {"values", fields.take("values")}}
		}
		if variables = append(variables, member{m.key, form}); len(fields) > 0 {
			extras = append(extras, member{m.key, fields})
		}
	}
	if extras != nil {
		*own = append(*own, member{"variables", extras})
	}
	objective, constraints, constants := own.section("objectives"), own.section("constraints"), own.section("constants")
	for i, m := range objective {
		if direction, ok := m.value.(string); ok {
			objective[i].value = strings.ToUpper(direction)
		}
	}
	for _, m := range constraints {
		form := m.value.([]any)
		form[0] = strings.ToUpper(form[0].(string))
	}
	for i, m := range constants {
		if structured, ok := m.value.(object); ok {
			constants[i].value = append(object{{"type", "Constant"}}, structured...)
		}
	}
	observables, _ := own.take("observables").([]any)
	vocs := object{{"variables", variables}, {"objectives", objective}, {"constraints", constraints}, {"constants", constants}, {"observables", observables}}
	if linked := own.section("linked_variables"); linked != nil {
		vocs = append(vocs, member{"linked_variables", linked})
	}
	return vocs
}

// writeData gives an excluded row no readings, since Xopt's models would use them.
func writeData(w io.Writer, def *objectives.Definition, measurements []record.Measurement) {
	space, readings := def.Problem.Space, readingNames(def, measurements)
	names := userColumns(def, readings)
	write := func(name string, cell func(*record.Measurement) any) {
		fmt.Fprintf(w, "  %s:\n", flow(name))
		for i := range measurements {
			fmt.Fprintf(w, "    '%d': %s\n", i, flow(cell(&measurements[i])))
		}
	}
	fmt.Fprintln(w, "data:")
	for k := range space {
		write(names.list[k], func(m *record.Measurement) any {
			if !space.Active(k, m.X) {
				return nil
			}
			return space[k].Value(m.X[k])
		})
	}
	for k, name := range readings {
		write(names.list[len(space)+k], func(m *record.Measurement) any {
			if value, ok := m.Heeded()[name]; ok {
				return value
			}
			return nil
		})
	}
	write(names.claim("xopt_error"), func(m *record.Measurement) any { return status(m) != "ok" })
	write(names.claim("xopt_error_str"), func(m *record.Measurement) any { return m.Failure })
	if slices.ContainsFunc(measurements, func(m record.Measurement) bool { return m.Excluded || m.Suspect != "" }) {
		write(names.claim("status"), func(m *record.Measurement) any { return status(m) })
	}
}
