package problemfile

import (
	"cmp"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
)

// A foreign setting that bounds what the machine may do is honoured or refused, never only noticed.

// byName takes a section that has a value for each of some variables.
func (f *foreign) byName(parent *yaml.Node, key string) map[string]*yaml.Node {
	values := map[string]*yaml.Node{}
	for _, e := range f.entries(f.take(parent, key), key) {
		if !isNull(e.value) {
			values[e.name] = e.value
		}
	}
	return values
}

// interval reads [LOW, HIGH].
func interval(n *yaml.Node) (low, high float64, ok bool) {
	ends := items(n)
	if len(ends) != 2 {
		return 0, 0, false
	}
	end := func(n *yaml.Node, infinite float64) (float64, bool) {
		if notFinite.MatchString(n.Value) && strings.ContainsAny(n.Value, "iI") {
			return infinite, true
		}
		return parseNumber(n.Value)
	}
	low, lowOK := end(ends[0], math.Inf(-1))
	high, highOK := end(ends[1], math.Inf(1))
	return low, high, lowOK && highOK && low <= high
}

func newInterval(at *yaml.Node, low, high float64) *yaml.Node {
	return newList(at, newWord(at, engine.Text(low)), newWord(at, engine.Text(high)))
}

// keepValues takes out of a variable's list the numbers outside an interval, and reports whether any is left.
func keepValues(fields map[string]*yaml.Node, low, high float64) bool {
	kept := slices.DeleteFunc(slices.Clone(items(fields["values"])), func(n *yaml.Node) bool {
		x, ok := parseNumber(n.Value)
		return ok && (x < low || x > high)
	})
	fields["values"] = newList(fields["values"], kept...)
	return len(kept) > 0
}

// clip narrows a variable to Badger's hard limits, which hold whether or not its range is relative.
func (f *foreign) clip(name string, fields map[string]*yaml.Node) {
	limits := f.ranges.limits[name]
	if isEmpty(limits) || fields["domain"] == limits {
		return
	}
	least, most, ok := interval(limits)
	if !ok {
		f.fail(limits, "vrange_hard_limit of %s is %s: write [LOW, HIGH]", name, describe(limits))
		return
	}
	const apart = "%s has no setting within its vrange_hard_limit: change one of the two"
	if listed := len(items(fields["values"])); listed > 0 {
		if !keepValues(fields, least, most) {
			f.fail(limits, apart, name)
		}
		if len(fields["values"].Content) < listed {
			f.clipped = append(f.clipped, name)
		}
		return
	}
	low, high, ok := interval(fields["domain"])
	if !ok || low >= least && high <= most {
		return
	}
	if step, ok := parseNumber(cmp.Or(fields["step"], &yaml.Node{}).Value); ok && step > 0 && least > low {
		least = low + step*math.Ceil((least-low)/step-1e-9) // A grid counts from its lower end.
	}
	low, high = max(low, least), min(high, most)
	if low > high {
		f.fail(limits, apart, name)
		return
	}
	fields["domain"], f.clipped = newInterval(limits, low, high), append(f.clipped, name)
}

// pin holds a variable at its value in fixed_features.
func (f *foreign) pin(name string, fields map[string]*yaml.Node) {
	value := f.fixed[name]
	if value == nil {
		return
	}
	x, isNumber := parseNumber(value.Value)
	allowed := slices.ContainsFunc(items(fields["values"]), func(n *yaml.Node) bool {
		listed, ok := parseNumber(n.Value)
		return n.Value == value.Value || ok && isNumber && listed == x
	})
	if fields["values"] != nil {
		fields["values"] = newList(value, value)
	} else {
		low, high, sound := interval(fields["domain"])
		allowed, fields["domain"] = sound && isNumber && x >= low && x <= high, newList(value, value, value)
	}
	if !allowed {
		f.fail(value, "fixed_features holds %s at %s, which its range does not allow: change one of the two", name, describe(value))
	}
	for _, key := range []string{"start", "step", "max_step"} {
		delete(fields, key)
	}
}

// withFixed adds to the constants what fixed_features names beyond vocs, since Xopt sends that too.
func (f *foreign) withFixed(constants *yaml.Node) *yaml.Node {
	for _, e := range f.entries(peek(peek(f.root, "generator"), "fixed_features"), "fixed_features") {
		declaredIn := func(section string) bool {
			n := peek(f.vocs, section)
			return n != nil && slices.ContainsFunc(n.Content, func(key *yaml.Node) bool { return key.Value == e.name })
		}
		switch {
		case declaredIn("variables") || isNull(e.value):
		case slices.ContainsFunc(vocsSections, declaredIn):
			f.dropped = append(f.dropped, "fixed_features."+e.name+" (it is no knob)")
		default:
			constants = cmp.Or(constants, newMap(e.key))
			constants.Content = append(constants.Content, e.key, f.constant(e))
		}
	}
	return constants
}

// trustRegion deals with TuRBO, whose region is a way to search unless it is there for safety.
func (f *foreign) trustRegion() {
	controller := peek(peek(f.root, "generator"), "turbo_controller")
	if isEmpty(controller) {
		return
	}
	forSafety := strings.Contains(keyword(cmp.Or(peek(controller, "name"), controller)), "safety")
	switch {
	case forSafety && !f.def.Problem.Safe && f.options.Safe == nil:
		f.fail(controller, "turbo_controller keeps the search near safe settings, which only a safe run does here: give it constraints and leave it safe, or delete turbo_controller")
	case forSafety && f.def.Problem.Safe:
		f.notice("a safe run stands in for the safety turbo_controller: it measures only where it predicts that the constraints hold")
	default:
		f.notice("the search does not keep to the trust region of turbo_controller: to bound its moves, give max_travel_distances")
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
func (f *foreign) refuseBounds(n *yaml.Node, path string) {
	if n == nil || n.Kind != yaml.MappingNode {
		return
	}
	for _, e := range f.entries(n, "this section") {
		key := strings.ToLower(e.name)
		near := slices.IndexFunc(boundingKeys, func(known string) bool { return len(key) < 30 && distance(key, known) <= 2 })
		switch {
		case strings.HasSuffix(path, "variables."):
			f.refuseBounds(e.value, e.name+".")
		case slices.Contains(searchSections, key):
			f.refuseBounds(e.value, path+e.name+".")
		case f.taken[e.value] || isEmpty(e.value) || keyword(e.value) == "false":
		case near >= 0:
			f.fail(e.key, "%s%s would bound the knobs, and is misspelt or out of place: write max_travel_distances and fixed_features under generator, and vrange_hard_limit at the top", path, e.name)
		case boundingKey.MatchString(key):
			f.fail(e.key, "%s%s seems to bound the knobs, and Vernier cannot apply it: state it in the variables' ranges or in max_travel_distances, and delete it", path, e.name)
		}
	}
}

// checkSecondVocs refuses a file whose two vocs bound the machine differently.
func (f *foreign) checkSecondVocs() {
	second := peek(peek(f.root, "generator"), "vocs")
	if second == nil || second == f.vocs || second.Kind != yaml.MappingNode {
		return
	}
	r := newReader(f.file, "")
	r.options = f.options
	twin := newForeign(r, f.root, second)
	r.problem(twin.translate())
	for n := range twin.taken {
		f.taken[n] = true
	}
	f.take(peek(f.root, "generator"), "vocs")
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
	if len(r.faults) > 0 || !reflect.DeepEqual(bounds(&r.def.Problem), bounds(&f.def.Problem)) {
		f.fail(second, "generator.vocs has other variables or constraints than the vocs at the top: keep the one that holds")
	}
}
