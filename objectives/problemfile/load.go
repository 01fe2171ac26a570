// Package problemfile reads and writes problem files, in YAML or JSON.
package problemfile

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile/internal/xopt"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
	"github.com/vernier/vernier/objectives/table"
	"github.com/vernier/vernier/objectives/textfile"
)

// Limits on a problem file, well above real use.
const (
	maxMegabytes   = 128
	maxVariables   = 10_000
	maxConstraints = 2_500
	maxDerived     = 500
)

// Load reads a user's problem file: Vernier's, Xopt's or Badger's. The error lists every fault,
// one to a line.
func Load(path string) (*objectives.Definition, error) { return LoadWith(path, Options{}) }

// LoadWith is Load with the command line's choices laid over the file.
func LoadWith(path string, options Options) (*objectives.Definition, error) {
	return load(path, options, nil)
}

func load(path string, options Options, starts Starts) (*objectives.Definition, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder: name the problem file in it, such as %s", path, filepath.Join(path, "problem.yaml"))
	}
	data, err := textfile.Read(path, maxMegabytes)
	if err != nil {
		return nil, err
	}
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return nil, fmt.Errorf("cannot find the folder of %s: %w", path, err)
	}
	def, err := source{dir: dir, checkRegistry: true, options: options, starts: starts}.read(path, data)
	if err == nil && options.measures() {
		def.Dir, err = os.Getwd()
	}
	return def, err
}

// Parse reads a problem from memory. Messages call it name, and its programs start in dir. Unlike
// Load it takes any method and settings, so that a stored problem opens in every release.
func Parse(name string, data []byte, dir string) (*objectives.Definition, error) {
	return source{dir: dir}.read(name, data)
}

// ParseData reads only the `data` of an Xopt dump, whatever the rest says. Messages call it name.
func ParseData(name string, data []byte) (*table.Table, error) { return xopt.ParseData(name, data) }

// source says where a problem comes from, and so how it is read.
type source struct {
	dir string
	// checkRegistry is set for a user's file, and not for a stored problem.
	checkRegistry bool
	options       Options
	// starts, unless nil, is filled in.
	starts Starts
}

func (s source) read(name string, data []byte) (*objectives.Definition, error) {
	doc, root, err := yamldoc.Parse(name, data)
	if err != nil {
		return nil, err
	}
	var def *objectives.Definition
	if xopt.Is(root) {
		native := xopt.Native{VariableKeys: variableKeys, EvaluatorKeys: evaluatorKeys, Read: s.readTree, CheckMaxStep: checkMaxStep}
		def = xopt.Read(doc, root, native, s.options.forXopt())
	} else {
		def = s.readTree(doc, root)
	}
	if err := doc.Err(); err != nil {
		return nil, err
	}
	def.Notices = doc.Notices
	return def, nil
}

// readTree reads a problem in Vernier's own keys. Its faults and notices go to doc.
func (s source) readTree(doc *yamldoc.Doc, root *yaml.Node) *objectives.Definition {
	r := &reader{Doc: doc, source: s, def: &objectives.Definition{Dir: s.dir}, roles: map[string]role{}}
	r.problem(root)
	return r.def
}

// reader fills a definition from a tree in Vernier's own keys.
type reader struct {
	*yamldoc.Doc
	source
	def *objectives.Definition
	// roles says what each declared name stands for.
	roles   map[string]role
	targets []target
}

func (r *reader) problem(root *yaml.Node) {
	if root.Kind != yaml.MappingNode {
		r.Fail(root, "this is %s, not a problem file: `vernier init` writes one to start from", yamldoc.Describe(root))
		return
	}
	if yamldoc.Peek(root, "variables") == nil && (yamldoc.Peek(root, "generator") != nil || yamldoc.Peek(root, "xopt") != nil) {
		r.Fail(root, "this Xopt or Badger file has no vocs, so it does not say what to tune: add the section")
		return
	}
	top := r.Fields(root, "the file", "name", "variables", "multiknobs", "constants", "linked_variables", "rules", "candidates", "objectives", "reference", "constraints",
		"observables", "derived", "ready", "context", "track", "noise", "units", "safe", "evaluator", "method", "settings", "budget", "confirm", "stop")
	if !r.withinCount(top["variables"], "variables", maxVariables) || !r.withinCount(top["constraints"], "constraints", maxConstraints) {
		return
	}
	r.override(top)
	r.defaultObjective(top)
	r.def.Problem.Name = r.defaultName()
	if top["name"] != nil {
		r.def.Problem.Name, _ = r.Text(top["name"], "name")
	}
	starts := r.variables(top["variables"], root)
	r.starts.note(r.def.Problem.Space, starts)
	r.multiknobs(top["multiknobs"])
	r.constants(top["constants"])
	r.links(top["linked_variables"])
	others := r.objective(top["objectives"], root)
	r.reference(top["reference"], top["objectives"])
	r.constraints(top["constraints"])
	r.observeOthers(others)
	r.observables(top["observables"])
	r.ready(top["ready"])
	r.derived(top["derived"], root)
	r.context(top["context"])
	r.def.Problem.Track = r.Flag(top["track"], "track", false)
	r.safety(top["safe"])
	r.evaluator(top["evaluator"])
	r.checkShots(cmp.Or(top["derived"], root))
	r.timedReadings(top["evaluator"])
	r.checkLinks(top["linked_variables"])
	r.conditions(top["variables"])
	r.knobObjectives(root)
	r.rules(top["rules"])
	r.candidates(top["candidates"])
	r.centre(starts)
	r.start(r.multiknobStarts(starts), cmp.Or(top["rules"], top["candidates"]))
	r.tieMultiknobs(top["multiknobs"], starts)
	r.noise(top["noise"])
	r.units(top["units"])
	r.targetUnits()
	r.method(top["method"])
	r.settings(top["settings"])
	r.def.Budget = r.Count(top["budget"], "budget")
	r.def.Confirm = r.optionalCount(top["confirm"], "confirm")
	r.stop(top["stop"], r.setsAside(top["objectives"]))
}

// defaultName is the file's name, or its folder's if the file is just called problem.
func (r *reader) defaultName() string {
	name := strings.TrimSuffix(filepath.Base(r.Name), filepath.Ext(r.Name))
	if name == "problem" && r.def.Dir != "" {
		return filepath.Base(r.def.Dir)
	}
	return name
}

type role string

const (
	aVariable role = "a variable"
	aConstant role = "a constant"
	aLink     role = "a linked variable"
	aReading  role = "a reading"
)

// declare gives a name its role. Settings and readings share one namespace, as in a reply.
func (r *reader) declare(at *yaml.Node, name string, as role) {
	switch was := r.roles[name]; {
	case name == "":
		r.Fail(at, "%s has an empty name: give it one", as)
	case was == "":
		r.roles[name] = as
	case was == aVariable && as == aReading:
		r.Fail(at, "%q is both a variable and a reading: rename the reading, or limit the variable by its domain", name)
	case was != as:
		r.Fail(at, "%q is both %s and %s: rename one of them", name, was, as)
	}
}

// named lists the names that have one of the roles.
func (r *reader) named(roles ...role) []string {
	var names []string
	for name, has := range r.roles {
		for _, wanted := range roles {
			if has == wanted {
				names = append(names, name)
			}
		}
	}
	return names
}

// withinCount holds for a user's file only, so that a stored problem always opens.
func (r *reader) withinCount(section *yaml.Node, what string, limit int) bool {
	if section == nil || section.Kind != yaml.MappingNode || !r.checkRegistry {
		return true
	}
	count := len(r.Entries(section, what))
	if count > limit {
		r.Fail(section, "there are %d %s, more than the limit of %d: use fewer", count, what, limit)
	}
	return count <= limit
}
