package xopt

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// conditions lists those of Xopt's stopping conditions of which any one ends the run. Where all must
// hold it lists none, and the notice of unused keys names them.
func (t *translator) conditions(n *yaml.Node, depth int) (conditions []*yaml.Node) {
	const deepest = 8
	parts, logic := yamldoc.Peek(n, "conditions"), yamldoc.Peek(n, "logic")
	switch {
	case n == nil || depth > deepest || logic != nil && yamldoc.Keyword(logic) != "or":
		return nil
	case parts == nil:
		return []*yaml.Node{n}
	}
	for _, part := range yamldoc.Items(parts) {
		conditions = append(conditions, t.conditions(part, depth+1)...)
	}
	t.take(n, "name")
	t.take(n, "logic")
	t.take(n, "conditions")
	return conditions
}

// stopping translates Xopt's stopping conditions into a budget and a stop section. Either may be nil.
// A condition on a reading that is not tuned is passed over.
func (t *translator) stopping(tuned []string) (budget, stop *yaml.Node) {
	const most = "max_evaluations"
	stop = yamldoc.NewMap(t.root)
	root := yamldoc.Peek(t.root, "stopping_condition")
	for _, n := range t.conditions(root, 0) {
		key, ownKey := "", ""
		switch watched := yamldoc.Peek(n, "objective_name"); {
		case watched != nil && !slices.Contains(tuned, strings.TrimSpace(watched.Value)):
			t.taken[n] = true
			t.dropped = append(t.dropped, fmt.Sprintf("stopping_condition.%s (%.40s is not tuned)", clipName(yamldoc.Peek(n, "name")), watched.Value))
			continue
		case yamldoc.Peek(n, most) != nil && budget == nil:
			budget = t.take(n, most)
		case yamldoc.Peek(n, "target_value") != nil && len(tuned) < 2:
			key, ownKey = "target_value", "reaches"
		case yamldoc.Peek(n, "patience") != nil:
			key, ownKey = "patience", "stalls"
		case n != root:
			t.dropped = append(t.dropped, "stopping_condition."+clipName(yamldoc.Peek(n, "name")))
			continue
		default:
			continue
		}
		t.take(n, "name")
		t.take(n, "objective_name")
		if key != "" && yamldoc.Peek(stop, ownKey) == nil {
			yamldoc.Put(stop, ownKey, t.take(n, key))
		}
	}
	if len(stop.Content) == 0 {
		stop = nil
	}
	return cmp.Or(budget, t.take(t.root, most), t.take(yamldoc.Peek(t.root, "xopt"), most)), stop
}

func clipName(n *yaml.Node) string {
	if n == nil {
		return "conditions"
	}
	return fmt.Sprintf("%.40s", n.Value)
}
