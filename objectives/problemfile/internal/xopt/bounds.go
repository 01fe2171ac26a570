package xopt

import (
	"cmp"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// A foreign setting that bounds what the machine may do is honoured or refused, never only noticed.

// byName takes a section that has a value for each of some variables.
func (t *translator) byName(parent *yaml.Node, key string) map[string]*yaml.Node {
	values := map[string]*yaml.Node{}
	for _, e := range t.Entries(t.take(parent, key), key) {
		if !yamldoc.IsNull(e.Value) {
			values[e.Name] = e.Value
		}
	}
	return values
}

// interval reads [LOW, HIGH].
func interval(n *yaml.Node) (low, high float64, ok bool) {
	ends := yamldoc.Items(n)
	if len(ends) != 2 {
		return 0, 0, false
	}
	end := func(n *yaml.Node, infinite float64) (float64, bool) {
		if yamldoc.NotFinite(n.Value) && strings.ContainsAny(n.Value, "iI") {
			return infinite, true
		}
		return yamldoc.ParseNumber(n.Value)
	}
	low, lowOK := end(ends[0], math.Inf(-1))
	high, highOK := end(ends[1], math.Inf(1))
	return low, high, lowOK && highOK && low <= high
}

func newInterval(at *yaml.Node, low, high float64) *yaml.Node {
	return yamldoc.NewList(at, yamldoc.NewWord(at, engine.Text(low)), yamldoc.NewWord(at, engine.Text(high)))
}

// keepValues takes out of a variable's list the numbers outside an interval, and reports whether any is left.
func keepValues(fields map[string]*yaml.Node, low, high float64) bool {
	kept := slices.DeleteFunc(slices.Clone(yamldoc.Items(fields["values"])), func(n *yaml.Node) bool {
		x, ok := yamldoc.ParseNumber(n.Value)
		return ok && (x < low || x > high)
	})
	fields["values"] = yamldoc.NewList(fields["values"], kept...)
	return len(kept) > 0
}

// clip narrows a variable to Badger's hard limits, which hold whether or not its range is relative.
func (t *translator) clip(name string, fields map[string]*yaml.Node) {
	limits := t.ranges.limits[name]
	if yamldoc.IsEmpty(limits) || fields["domain"] == limits {
		return
	}
	least, most, ok := interval(limits)
	if !ok {
		t.Fail(limits, "vrange_hard_limit of %s is %s: write [LOW, HIGH]", name, yamldoc.Describe(limits))
		return
	}
	const apart = "%s has no setting within its vrange_hard_limit: change one of the two"
	if listed := len(yamldoc.Items(fields["values"])); listed > 0 {
		if !keepValues(fields, least, most) {
			t.Fail(limits, apart, name)
		}
		if len(fields["values"].Content) < listed {
			t.clipped = append(t.clipped, name)
		}
		return
	}
	low, high, ok := interval(fields["domain"])
	if !ok || low >= least && high <= most {
		return
	}
	if step, ok := yamldoc.ParseNumber(cmp.Or(fields["step"], &yaml.Node{}).Value); ok && step > 0 && least > low {
		least = low + step*math.Ceil((least-low)/step-1e-9) // A grid counts from its lower end.
	}
	low, high = max(low, least), min(high, most)
	if low > high {
		t.Fail(limits, apart, name)
		return
	}
	fields["domain"], t.clipped = newInterval(limits, low, high), append(t.clipped, name)
}

// pin holds a variable at its value in fixed_features.
func (t *translator) pin(name string, fields map[string]*yaml.Node) {
	value := t.fixed[name]
	if value == nil {
		return
	}
	x, isNumber := yamldoc.ParseNumber(value.Value)
	allowed := slices.ContainsFunc(yamldoc.Items(fields["values"]), func(n *yaml.Node) bool {
		listed, ok := yamldoc.ParseNumber(n.Value)
		return n.Value == value.Value || ok && isNumber && listed == x
	})
	if fields["values"] != nil {
		fields["values"] = yamldoc.NewList(value, value)
	} else {
		low, high, sound := interval(fields["domain"])
		allowed, fields["domain"] = sound && isNumber && x >= low && x <= high, yamldoc.NewList(value, value, value)
	}
	if !allowed {
		t.Fail(value, "fixed_features holds %s at %s, which its range does not allow: change one of the two", name, yamldoc.Describe(value))
	}
	for _, key := range []string{"start", "step", "max_step"} {
		delete(fields, key)
	}
}

// withFixed adds to the constants what fixed_features names beyond vocs, since Xopt sends that too.
func (t *translator) withFixed(constants *yaml.Node) *yaml.Node {
	for _, e := range t.Entries(yamldoc.Peek(yamldoc.Peek(t.root, "generator"), "fixed_features"), "fixed_features") {
		declaredIn := func(section string) bool {
			n := yamldoc.Peek(t.vocs, section)
			return n != nil && slices.ContainsFunc(n.Content, func(key *yaml.Node) bool { return key.Value == e.Name })
		}
		switch {
		case declaredIn("variables") || yamldoc.IsNull(e.Value):
		case slices.ContainsFunc(vocsSections, declaredIn):
			t.dropped = append(t.dropped, "fixed_features."+e.Name+" (it is no knob)")
		default:
			constants = cmp.Or(constants, yamldoc.NewMap(e.Key))
			constants.Content = append(constants.Content, e.Key, t.constant(e))
		}
	}
	return constants
}

// trustRegion deals with TuRBO, whose region is a way to search unless it is there for safety.
func (t *translator) trustRegion() {
	controller := yamldoc.Peek(yamldoc.Peek(t.root, "generator"), "turbo_controller")
	if yamldoc.IsEmpty(controller) {
		return
	}
	forSafety := strings.Contains(yamldoc.Keyword(cmp.Or(yamldoc.Peek(controller, "name"), controller)), "safety")
	switch {
	case forSafety && !t.def.Problem.Safe && t.options.Safe == nil:
		t.Fail(controller, "turbo_controller keeps the search near safe settings, which only a safe run does here: give it constraints and leave it safe, or delete turbo_controller")
	case forSafety && t.def.Problem.Safe:
		t.Notice("a safe run stands in for the safety turbo_controller: it measures only where it predicts that the constraints hold")
	default:
		t.Notice("the search does not keep to the trust region of turbo_controller: to bound its moves, give max_travel_distances")
	}
}

var (
	// boundingKeys are honoured in their own place, so anywhere else they are misplaced.
	boundingKeys = []string{"max_travel_distances", "fixed_features", "vrange_hard_limit"}
	boundingKey  = regexp.MustCompile(`^((.*_)?(bounds|hard_limits?|(in)?equality_constraints)|limits|max_(step(_sizes?)?|moves?|delta|travel.*)|(fixed|frozen)_(variables|parameters|inputs))$`)
	// searchSections are those in which a key could bound the settings. Others describe a model or a function.
	searchSections = []string{"vocs", "xopt", "generator", "algorithm", "options", "optim", "numerical_optimizer", "environment", "params", "variables"}
)

// refuseBounds goes through a section for keys that were not read and seem to bound the machine.
func (t *translator) refuseBounds(n *yaml.Node, path string) {
	if n == nil || n.Kind != yaml.MappingNode {
		return
	}
	for _, e := range t.Entries(n, "this section") {
		key := strings.ToLower(e.Name)
		near := slices.IndexFunc(boundingKeys, func(known string) bool { return len(key) < 30 && yamldoc.Distance(key, known) <= 2 })
		switch {
		case strings.HasSuffix(path, "variables."):
			t.refuseBounds(e.Value, e.Name+".")
		case slices.Contains(searchSections, key):
			t.refuseBounds(e.Value, path+e.Name+".")
		case t.taken[e.Value] || yamldoc.IsEmpty(e.Value) || yamldoc.Keyword(e.Value) == "false":
		case near >= 0:
			t.Fail(e.Key, "%s%s would bound the knobs, and is misspelt or out of place: write max_travel_distances and fixed_features under generator, and vrange_hard_limit at the top", path, e.Name)
		case boundingKey.MatchString(key):
			t.Fail(e.Key, "%s%s seems to bound the knobs, and Vernier cannot apply it: state it in the variables' ranges or in max_travel_distances, and delete it", path, e.Name)
		}
	}
}

// checkSecondVocs refuses a file whose two vocs bound the machine differently.
func (t *translator) checkSecondVocs() {
	second := yamldoc.Peek(yamldoc.Peek(t.root, "generator"), "vocs")
	if second == nil || second == t.vocs || second.Kind != yaml.MappingNode {
		return
	}
	twin := newTranslator(&yamldoc.Doc{Name: t.Name}, t.root, second, t.native, t.options)
	def := t.native.Read(twin.Doc, twin.translate())
	for n := range twin.taken {
		t.taken[n] = true
	}
	t.take(yamldoc.Peek(t.root, "generator"), "vocs")
	bounds := func(p *engine.Problem) map[string]any {
		all := map[string]any{}
		for _, v := range p.Space {
			all[v.Name] = []any{v.Low, v.High, v.Levels, v.Labels}
		}
		for _, c := range p.Constraints {
			all[c.Name] = c
		}
		return all
	}
	if twin.Faults() > 0 || !reflect.DeepEqual(bounds(&def.Problem), bounds(&t.def.Problem)) {
		t.Fail(second, "generator.vocs has other variables or constraints than the vocs at the top: keep the one that holds")
	}
}
