// Package problemfile reads and writes problem files, in YAML or JSON.
package problemfile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/textfile"
)

// Load reads a user's problem file: Vernier's, Xopt's or Badger's. The error lists every fault,
// one to a line.
func Load(path string) (*objectives.Definition, error) { return LoadWith(path, Options{}) }

// LoadWith is Load with the command line's choices laid over the file.
func LoadWith(path string, options Options) (*objectives.Definition, error) {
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
	r := newReader(path, dir)
	r.checkRegistry, r.options = true, options
	def, err := r.read(data)
	if err == nil && options.measures() {
		def.Dir, err = os.Getwd()
	}
	return def, err
}

// Parse reads a problem from memory. Messages call it name, and its programs start in dir. Unlike
// Load it takes any method and settings, so that a stored problem opens in every release.
func Parse(name string, data []byte, dir string) (*objectives.Definition, error) {
	return newReader(name, dir).read(data)
}

// reader fills a definition from a document, and collects the faults on its way.
type reader struct {
	file          string
	checkRegistry bool
	options       Options
	def           *objectives.Definition
	// roles says what each declared name stands for.
	roles   map[string]role
	targets []target
	faults  []fault
	// packed holds the cells of a dump's columns, whose nodes are then empty.
	packed map[*yaml.Node][]cell
}

func newReader(file, dir string) *reader {
	return &reader{file: file, def: &objectives.Definition{Dir: dir}, roles: map[string]role{}}
}

func (r *reader) parse(data []byte) (*yaml.Node, error) {
	text, notice, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.file, err)
	}
	if notice != "" {
		r.notice("%s: %s", r.file, notice)
	}
	if root := r.document(text); root != nil {
		return root, nil
	}
	return nil, r.report()
}

func (r *reader) read(data []byte) (*objectives.Definition, error) {
	root, err := r.parse(data)
	if err != nil {
		return nil, err
	}
	if vocs := findVocs(root); vocs != nil {
		r.foreignProblem(root, vocs)
	} else {
		r.problem(root)
	}
	if len(r.faults) > 0 {
		return nil, r.report()
	}
	return r.def, nil
}

func (r *reader) problem(root *yaml.Node) {
	if root.Kind != yaml.MappingNode {
		r.fail(root, "this is %s, not a problem file: `vernier init` writes one to start from", describe(root))
		return
	}
	if peek(root, "variables") == nil && (peek(root, "generator") != nil || peek(root, "xopt") != nil) {
		r.fail(root, "this Xopt or Badger file has no vocs, so it does not say what to tune: add the section")
		return
	}
	top := r.fields(root, "the file", "name", "variables", "constants", "linked_variables", "rules", "objectives", "reference", "constraints",
		"observables", "derived", "ready", "context", "track", "noise", "units", "safe", "evaluator", "method", "settings", "budget", "stop")
	if !r.withinCount(top["variables"], "variables", maxVariables) || !r.withinCount(top["constraints"], "constraints", maxConstraints) {
		return
	}
	r.override(top)
	r.def.Problem.Name = r.defaultName()
	if top["name"] != nil {
		r.def.Problem.Name, _ = r.text(top["name"], "name")
	}
	starts := r.variables(top["variables"], root)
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
	r.def.Problem.Track = r.flag(top["track"], "track", false)
	r.safety(top["safe"])
	r.evaluator(top["evaluator"])
	r.checkLinks(top["linked_variables"])
	r.conditions(top["variables"])
	r.rules(top["rules"])
	r.centre(starts)
	r.start(starts, top["rules"])
	r.noise(top["noise"])
	r.units(top["units"])
	r.targetUnits()
	r.method(top["method"])
	r.settings(top["settings"])
	r.def.Budget = r.count(top["budget"], "budget")
	r.stop(top["stop"])
}

// defaultName is the file's name, or its folder's if the file is just called problem.
func (r *reader) defaultName() string {
	name := strings.TrimSuffix(filepath.Base(r.file), filepath.Ext(r.file))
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
		r.fail(at, "%s has an empty name: give it one", as)
	case was == "":
		r.roles[name] = as
	case was == aVariable && as == aReading:
		r.fail(at, "%q is both a variable and a reading: rename the reading, or limit the variable by its domain", name)
	case was != as:
		r.fail(at, "%q is both %s and %s: rename one of them", name, was, as)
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
