// Package xopt translates the files of Xopt and Badger into Vernier's own problem. It rewrites their tree in
// Vernier's keys, with the positions of the user's lines, and then applies what needs the finished problem.
package xopt

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// Native is Vernier's own format, which validates a translated file like any other.
type Native struct {
	VariableKeys, EvaluatorKeys []string
	// Read makes a problem of a tree, and CheckMaxStep checks a step limit. Both leave their faults in the Doc.
	Read         func(*yamldoc.Doc, *yaml.Node) *objectives.Definition
	CheckMaxStep func(*yamldoc.Doc, *engine.Variable, *yaml.Node)
}

// Options are the command line's choices, as far as they change a translation. Native.Read applies them.
type Options struct {
	// Objective is the name of the one reading to tune, or empty.
	Objective string
	// Program and EPICS say that a command or a stream, or process variables, replace the file's way to measure.
	Program, EPICS bool
	Safe           *bool
	Start          map[string]string
}

// Is reports whether a tree is one of Xopt's or Badger's files.
func Is(root *yaml.Node) bool { return findVocs(root) != nil }

// Read returns the problem of a file for which Is holds, unless it leaves faults in doc.
func Read(doc *yamldoc.Doc, root *yaml.Node, native Native, options Options) *objectives.Definition {
	vocs := findVocs(root)
	if vocs.Kind != yaml.MappingNode {
		doc.Fail(vocs, "vocs is %s: put the variables and objectives under it, or open the file that holds them", yamldoc.Describe(vocs))
		return nil
	}
	t := newTranslator(doc, root, vocs, native, options)
	own := t.translate()
	if doc.Faults() > 0 {
		return nil
	}
	if t.def = native.Read(doc, own); doc.Faults() > 0 {
		return nil
	}
	t.checkSecondVocs()
	t.travel()
	t.trustRegion()
	t.critical()
	t.refuseBounds(root, "")
	data := t.take(root, "data")
	t.tellUnused()
	t.embeddedData(data)
	return t.def
}

// translator rewrites an Xopt or Badger file as one of Vernier's, and keeps account of what it took.
type translator struct {
	*yamldoc.Doc
	native  Native
	options Options
	// def is nil until the translated tree has been read.
	def        *objectives.Definition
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
	// settable names the variables as vocs does, but for the contextual ones, whose keys are in contextual.
	settable   []string
	contextual []*yaml.Node
	// fixed holds the values of fixed_features, by name.
	fixed map[string]*yaml.Node
	// clipped names the variables that hard limits have narrowed, and unclipped those with a relative
	// range and no hard limits.
	clipped, unclipped []string
}

func newTranslator(doc *yamldoc.Doc, root, vocs *yaml.Node, native Native, options Options) *translator {
	t := &translator{Doc: doc, native: native, options: options, root: root, vocs: vocs, taken: map[*yaml.Node]bool{}, opened: map[*yaml.Node]bool{}}
	t.checkSections()
	t.readExtras()
	t.ranges, t.fixed = t.readRanges(), t.byName(yamldoc.Peek(root, "generator"), "fixed_features")
	return t
}

// findVocs returns the section that states the problem, or nil for one of Vernier's own files.
func findVocs(root *yaml.Node) *yaml.Node {
	if vocs := cmp.Or(yamldoc.Peek(root, "vocs"), yamldoc.Peek(yamldoc.Peek(root, "generator"), "vocs")); vocs != nil {
		return vocs
	}
	variables := yamldoc.Peek(root, "variables")
	if variables == nil {
		return nil
	}
	// A vocs section that was saved by itself.
	isTyped := func(n *yaml.Node) bool {
		return yamldoc.Peek(n, "type") != nil && strings.HasSuffix(yamldoc.Keyword(yamldoc.Peek(n, "type")), "variable")
	}
	if yamldoc.Peek(root, "simulation") != nil || slices.ContainsFunc(variables.Content, isTyped) {
		return root
	}
	return nil
}

// take finds a key, in any case, and counts it as used.
func (t *translator) take(n *yaml.Node, key string) *yaml.Node {
	if n == nil || n.Kind != yaml.MappingNode {
		return nil
	}
	for _, e := range t.Entries(n, "this section") {
		if strings.EqualFold(e.Name, key) && !yamldoc.IsNull(e.Value) {
			t.opened[n], t.taken[e.Value] = true, true
			return e.Value
		}
	}
	return nil
}

var vocsSections = []string{"variables", "objectives", "constraints", "constants", "observables", "linked_variables"}

// checkSections refuses a misspelt or misplaced section: a limit must not be lost with only a notice.
func (t *translator) checkSections() {
	for _, e := range t.Entries(t.vocs, "vocs") {
		near := func(section string) bool { return len(e.Name) < 30 && yamldoc.Distance(e.Name, section) <= 2 }
		if !slices.Contains(vocsSections, strings.ToLower(e.Name)) && slices.ContainsFunc(vocsSections, near) {
			t.Fail(e.Key, "unknown key %q in vocs: %s", e.Name, t.Suggest(e.Name, vocsSections))
		}
	}
	for _, section := range vocsSections {
		for _, parent := range []*yaml.Node{t.root, yamldoc.Peek(t.root, "generator")} {
			if n := yamldoc.Peek(parent, section); parent != t.vocs && !yamldoc.IsEmpty(n) {
				t.Fail(n, "%s stands outside vocs: indent it under vocs", section)
			}
		}
	}
}

// plainKeys are those of Vernier's that no foreign key has a say in.
var plainKeys = []string{"rules", "candidates", "ready", "track", "safe", "noise", "units", "method", "settings"}

// readExtras is as strict as with one of Vernier's own files.
func (t *translator) readExtras() {
	t.extras = t.Fields(t.take(t.root, "vernier"), "vernier", append([]string{"name", "variables", "constants", "constraints", "linked_variables", "reference", "context", "derived", "evaluator", "budget", "stop"}, plainKeys...)...)
	t.knobs = map[string]*yaml.Node{}
	declared := map[string]bool{}
	for _, e := range t.Entries(yamldoc.Peek(t.vocs, "variables"), "variables") {
		declared[e.Name] = true
	}
	for _, e := range t.Entries(t.extras["variables"], "variables") {
		if t.knobs[e.Name] = e.Value; !declared[e.Name] {
			t.Fail(e.Key, "%q is no variable of vocs: %s", e.Name, t.Suggest(e.Name, slices.Collect(maps.Keys(declared))))
		}
	}
}

// own finds one of Vernier's keys under `vernier`, or else at the top.
func (t *translator) own(key string) *yaml.Node {
	if n := t.extras[key]; n != nil {
		return n
	}
	return t.take(t.root, key)
}

func (t *translator) translate() *yaml.Node {
	own := yamldoc.NewMap(t.vocs)
	if name := cmp.Or(t.own("name"), t.take(t.vocs, "name")); !yamldoc.IsEmpty(name) {
		yamldoc.Put(own, "name", name)
	}
	yamldoc.Put(own, "variables", t.variables())
	yamldoc.Put(own, "context", t.context())
	yamldoc.Put(own, "objectives", t.section("objectives", t.objective))
	yamldoc.Put(own, "reference", t.referencePoint(own))
	yamldoc.Put(own, "constraints", t.withOtherSides(t.section("constraints", t.constraint)))
	yamldoc.Put(own, "constants", t.withFixed(t.constants()))
	yamldoc.Put(own, "observables", t.observables(yamldoc.Peek(own, "variables"), yamldoc.Peek(own, "constants")))
	yamldoc.Put(own, "derived", t.formulas(own))
	yamldoc.Put(own, "linked_variables", cmp.Or(t.take(t.vocs, "linked_variables"), t.extras["linked_variables"]))
	yamldoc.Put(own, "evaluator", t.evaluator())
	budget, stop := t.stopping(t.tuned(own))
	yamldoc.Put(own, "budget", cmp.Or(t.own("budget"), budget))
	yamldoc.Put(own, "stop", cmp.Or(t.own("stop"), stop))
	for _, key := range plainKeys {
		yamldoc.Put(own, key, t.own(key))
	}
	return own
}

// evaluator keeps any of Vernier's keys that the user has put beside the Python function.
func (t *translator) evaluator() *yaml.Node {
	if n := t.extras["evaluator"]; n != nil {
		return n
	}
	section := yamldoc.Peek(t.root, "evaluator")
	if section == nil || section.Kind != yaml.MappingNode {
		return nil
	}
	own := yamldoc.NewMap(section)
	for _, e := range t.Entries(section, "evaluator") {
		if slices.Contains(t.native.EvaluatorKeys, e.Name) {
			t.opened[section], t.taken[e.Value] = true, true
			own.Content = append(own.Content, e.Key, e.Value)
		}
	}
	return own
}

// tellUnused gives the one notice of all that the file says and Vernier passes over.
func (t *translator) tellUnused() {
	const shown = 60
	unused := t.unused(t.root, "")
	if unused = append(unused, t.dropped...); len(unused) == 0 {
		return
	}
	if len(unused) > shown {
		unused = append(unused[:shown], "and more")
	}
	hint := ""
	function := cmp.Or(yamldoc.Peek(yamldoc.Peek(t.root, "evaluator"), "function"), yamldoc.Peek(yamldoc.Peek(t.root, "simulation"), "evaluate"))
	if function != nil && t.def.Evaluator.Missing() {
		hint = ". Vernier does not call " + yamldoc.Describe(function) + ": serve it with --stream and examples/xopt/bridge.py"
	}
	t.Notice("not used from %s: %s%s", t.Name, strings.Join(unused, ", "), hint)
}

// unused lists the keys of a map that say something and were not read. A section of which nothing
// was read is named once.
func (t *translator) unused(n *yaml.Node, prefix string) (paths []string) {
	for _, e := range t.Entries(n, "this section") {
		switch {
		case t.taken[e.Value] || yamldoc.IsEmpty(e.Value):
		case t.holdsOpened(e.Value, 2):
			paths = append(paths, t.unused(e.Value, prefix+e.Name+".")...)
		default:
			paths = append(paths, prefix+e.Name)
		}
	}
	return paths
}

func (t *translator) holdsOpened(n *yaml.Node, depth int) bool {
	return n.Kind == yaml.MappingNode && (t.opened[n] ||
		depth > 1 && slices.ContainsFunc(n.Content, func(child *yaml.Node) bool { return t.holdsOpened(child, depth-1) }))
}
