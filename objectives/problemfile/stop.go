package problemfile

import (
	"cmp"
	"fmt"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives"
)

func (r *reader) stop(n *yaml.Node) {
	if n == nil {
		return
	}
	if n.Kind != yaml.MappingNode {
		r.fail(n, "stop is %s: write {reaches: VALUE}, {after: TIME} or {stalls: MEASUREMENTS}, or several of them", describe(n))
		return
	}
	fields := r.fields(n, "stop", "reaches", "after", "stalls")
	r.def.Stop = objectives.Stop{After: r.interval(fields["after"], "after"), Stalls: r.count(fields["stalls"], "stalls")}
	if fields["reaches"] != nil && r.def.Problem.Several() {
		r.fail(fields["reaches"], "reaches is one value, and there are several objectives: stop on `stalls` or `after`, or pick one with --objective NAME")
	}
	if fields["reaches"] != nil {
		value, _ := r.number(fields["reaches"], "reaches")
		r.def.Stop.Reaches = &value
	}
}

type stopJSON struct {
	Reaches *float64 `json:"reaches,omitempty"`
	After   string   `json:"after,omitempty"`
	Stalls  int      `json:"stalls,omitempty"`
}

func writeStop(stop objectives.Stop) stopJSON {
	return stopJSON{stop.Reaches, writeDuration(stop.After), stop.Stalls}
}

// conditions lists those of Xopt's stopping conditions of which any one ends the run. Where all must
// hold it lists none, and the notice of unused keys names them.
func (f *foreign) conditions(n *yaml.Node, depth int) (conditions []*yaml.Node) {
	const deepest = 8
	parts, logic := peek(n, "conditions"), peek(n, "logic")
	switch {
	case n == nil || depth > deepest || logic != nil && keyword(logic) != "or":
		return nil
	case parts == nil:
		return []*yaml.Node{n}
	}
	for _, part := range items(parts) {
		conditions = append(conditions, f.conditions(part, depth+1)...)
	}
	f.take(n, "name")
	f.take(n, "logic")
	f.take(n, "conditions")
	return conditions
}

// stopping translates Xopt's stopping conditions into a budget and a stop section. Either may be nil.
func (f *foreign) stopping(several bool) (budget, stop *yaml.Node) {
	const most = "max_evaluations"
	stop = newMap(f.root)
	root := peek(f.root, "stopping_condition")
	for _, n := range f.conditions(root, 0) {
		key, ownKey := "", ""
		switch {
		case peek(n, most) != nil && budget == nil:
			budget = f.take(n, most)
		case peek(n, "target_value") != nil && !several:
			key, ownKey = "target_value", "reaches"
		case peek(n, "patience") != nil:
			key, ownKey = "patience", "stalls"
		case n != root:
			f.dropped = append(f.dropped, "stopping_condition."+clipName(peek(n, "name")))
			continue
		default:
			continue
		}
		f.take(n, "name")
		f.take(n, "objective_name")
		if key != "" && peek(stop, ownKey) == nil {
			put(stop, ownKey, f.take(n, key))
		}
	}
	if len(stop.Content) == 0 {
		stop = nil
	}
	return cmp.Or(budget, f.take(f.root, most), f.take(peek(f.root, "xopt"), most)), stop
}

func clipName(n *yaml.Node) string {
	if n == nil {
		return "conditions"
	}
	return fmt.Sprintf("%.40s", n.Value)
}
