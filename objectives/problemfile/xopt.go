package problemfile

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// foreign rewrites an Xopt or Badger file as one of Vernier's, and keeps account of what it took.
type foreign struct {
	*reader
	root, vocs *yaml.Node
	// taken holds the values that were read whole, and opened the maps that were read in part.
	taken, opened map[*yaml.Node]bool
	// dropped names what was passed over inside a value that was taken.
	dropped []string
	// typed says that the file has typed forms, which came with Xopt 3.
	typed bool
	// extras is the section `vernier`, which holds what Xopt has no words for, and knobs its variables.
	extras, knobs map[string]*yaml.Node
	ranges        badgerRanges
	// fixed holds the values of fixed_features, by name.
	fixed map[string]*yaml.Node
	// clipped names the variables that hard limits have narrowed, and unclipped those with a relative
	// range and no hard limits.
	clipped, unclipped []string
}

func newForeign(r *reader, root, vocs *yaml.Node) *foreign {
	f := &foreign{reader: r, root: root, vocs: vocs, taken: map[*yaml.Node]bool{}, opened: map[*yaml.Node]bool{}}
	f.checkSections()
	f.readExtras()
	f.ranges, f.fixed = f.readRanges(), f.byName(peek(root, "generator"), "fixed_features")
	return f
}

// findVocs returns the section that states the problem, or nil for one of Vernier's own files.
func findVocs(root *yaml.Node) *yaml.Node {
	if vocs := cmp.Or(peek(root, "vocs"), peek(peek(root, "generator"), "vocs")); vocs != nil {
		return vocs
	}
	variables := peek(root, "variables")
	if variables == nil {
		return nil
	}
	// A vocs section that was saved by itself.
	isTyped := func(n *yaml.Node) bool {
		return peek(n, "type") != nil && strings.HasSuffix(keyword(peek(n, "type")), "variable")
	}
	if peek(root, "simulation") != nil || slices.ContainsFunc(variables.Content, isTyped) {
		return root
	}
	return nil
}

func (r *reader) foreignProblem(root, vocs *yaml.Node) {
	if vocs.Kind != yaml.MappingNode {
		r.fail(vocs, "vocs is %s: put the variables and objectives under it, or open the file that holds them", describe(vocs))
		return
	}
	f := newForeign(r, root, vocs)
	own := f.translate()
	if len(r.faults) > 0 {
		return
	}
	if r.problem(own); len(r.faults) > 0 {
		return
	}
	f.checkSecondVocs()
	f.travel()
	f.trustRegion()
	f.critical()
	f.refuseBounds(root, "")
	data := f.take(root, "data")
	f.tellUnused()
	r.embeddedData(data)
}

// take finds a key, in any case, and counts it as used.
func (f *foreign) take(n *yaml.Node, key string) *yaml.Node {
	if n == nil || n.Kind != yaml.MappingNode {
		return nil
	}
	for _, e := range f.entries(n, "this section") {
		if strings.EqualFold(e.name, key) && !isNull(e.value) {
			f.opened[n], f.taken[e.value] = true, true
			return e.value
		}
	}
	return nil
}

var vocsSections = []string{"variables", "objectives", "constraints", "constants", "observables", "linked_variables"}

// checkSections refuses a misspelt or misplaced section: a limit must not be lost with only a notice.
func (f *foreign) checkSections() {
	for _, e := range f.entries(f.vocs, "vocs") {
		near := func(section string) bool { return len(e.name) < 30 && distance(e.name, section) <= 2 }
		if !slices.Contains(vocsSections, strings.ToLower(e.name)) && slices.ContainsFunc(vocsSections, near) {
			f.fail(e.key, "unknown key %q in vocs: %s", e.name, f.suggest(e.name, vocsSections))
		}
	}
	for _, section := range vocsSections {
		for _, parent := range []*yaml.Node{f.root, peek(f.root, "generator")} {
			if n := peek(parent, section); parent != f.vocs && !isEmpty(n) {
				f.fail(n, "%s stands outside vocs: indent it under vocs", section)
			}
		}
	}
}

// plainKeys are those of Vernier's that no foreign key has a say in.
var plainKeys = []string{"rules", "ready", "context", "track", "safe", "noise", "units", "method", "settings"}

// readExtras is as strict as with one of Vernier's own files.
func (f *foreign) readExtras() {
	f.extras = f.fields(f.take(f.root, "vernier"), "vernier", append([]string{"name", "variables", "constraints", "linked_variables", "reference", "derived", "evaluator", "budget", "stop"}, plainKeys...)...)
	f.knobs = map[string]*yaml.Node{}
	declared := map[string]bool{}
	for _, e := range f.entries(peek(f.vocs, "variables"), "variables") {
		declared[e.name] = true
	}
	for _, e := range f.entries(f.extras["variables"], "variables") {
		if f.knobs[e.name] = e.value; !declared[e.name] {
			f.fail(e.key, "%q is no variable of vocs: %s", e.name, f.suggest(e.name, slices.Collect(maps.Keys(declared))))
		}
	}
}

// own finds one of Vernier's keys under `vernier`, or else at the top.
func (f *foreign) own(key string) *yaml.Node {
	if n := f.extras[key]; n != nil {
		return n
	}
	return f.take(f.root, key)
}

func (f *foreign) translate() *yaml.Node {
	own := newMap(f.vocs)
	if name := cmp.Or(f.own("name"), f.take(f.vocs, "name")); !isEmpty(name) {
		put(own, "name", name)
	}
	put(own, "variables", f.section("variables", f.variable))
	put(own, "objectives", f.section("objectives", f.objective))
	put(own, "reference", f.referencePoint(own))
	put(own, "constraints", f.withOtherSides(f.section("constraints", f.constraint)))
	put(own, "constants", f.withFixed(f.section("constants", f.constant)))
	put(own, "observables", f.observables(peek(own, "variables"), peek(own, "constants")))
	put(own, "derived", f.formulas(own))
	put(own, "linked_variables", cmp.Or(f.take(f.vocs, "linked_variables"), f.extras["linked_variables"]))
	put(own, "evaluator", f.evaluator())
	budget, stop := f.stopping(f.tunesSeveral(own))
	put(own, "budget", cmp.Or(f.own("budget"), budget))
	put(own, "stop", cmp.Or(f.own("stop"), stop))
	for _, key := range plainKeys {
		put(own, key, f.own(key))
	}
	return own
}

// evaluator keeps any of Vernier's keys that the user has put beside the Python function.
func (f *foreign) evaluator() *yaml.Node {
	if n := f.extras["evaluator"]; n != nil {
		return n
	}
	section := peek(f.root, "evaluator")
	if section == nil || section.Kind != yaml.MappingNode {
		return nil
	}
	own := newMap(section)
	for _, e := range f.entries(section, "evaluator") {
		if slices.Contains(evaluatorKeys, e.name) {
			f.opened[section], f.taken[e.value] = true, true
			own.Content = append(own.Content, e.key, e.value)
		}
	}
	return own
}

// tellUnused gives the one notice of all that the file says and Vernier passes over.
func (f *foreign) tellUnused() {
	const shown = 60
	unused := f.unused(f.root, "")
	if unused = append(unused, f.dropped...); len(unused) == 0 {
		return
	}
	if len(unused) > shown {
		unused = append(unused[:shown], "and more")
	}
	hint := ""
	function := cmp.Or(peek(peek(f.root, "evaluator"), "function"), peek(peek(f.root, "simulation"), "evaluate"))
	if spec := f.def.Evaluator; function != nil && spec.Command == nil && spec.Stream == nil && spec.Channels == nil && !spec.Manual {
		hint = ". Vernier does not call " + describe(function) + ": serve it with --stream and examples/xopt/bridge.py"
	}
	f.notice("not used from %s: %s%s", f.file, strings.Join(unused, ", "), hint)
}

// unused lists the keys of a map that say something and were not read. A section of which nothing
// was read is named once.
func (f *foreign) unused(n *yaml.Node, prefix string) (paths []string) {
	for _, e := range f.entries(n, "this section") {
		switch {
		case f.taken[e.value] || isEmpty(e.value):
		case f.holdsOpened(e.value, 2):
			paths = append(paths, f.unused(e.value, prefix+e.name+".")...)
		default:
			paths = append(paths, prefix+e.name)
		}
	}
	return paths
}

func (f *foreign) holdsOpened(n *yaml.Node, depth int) bool {
	return n.Kind == yaml.MappingNode && (f.opened[n] ||
		depth > 1 && slices.ContainsFunc(n.Content, func(child *yaml.Node) bool { return f.holdsOpened(child, depth-1) }))
}
