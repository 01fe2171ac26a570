// Package bench runs methods on built-in problems over many seeds, through the loop and the guard
// of an ordinary run, and sums up the results.
package bench

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
)

// Plan is methods × problems × seeds.
type Plan struct {
	Methods  []Contender
	Problems []string
	// Screens holds, by name, the problems that are tables and not built in.
	Screens map[string]*builtin.Screen
	// Settings go to each method that has them, unless it carries its own.
	Settings  engine.Settings
	Seeds     int
	FirstSeed uint64
	// Budget is 0 for each problem's own.
	Budget int
	// Track has every run track its optimum.
	Track bool
	// Jobs is the number of runs at a time.
	Jobs int
}

// Runs counts the plan's runs, refused ones included.
func (p *Plan) Runs() int { return len(p.Methods) * len(p.Problems) * p.Seeds }

func (p *Plan) define(problem string, seed uint64) (*objectives.Definition, error) {
	if screen := p.Screens[problem]; screen != nil {
		return screen.Problem(problem, seed), nil
	}
	def, err := builtin.New(problem, seed)
	if err == nil && p.Track {
		def.Problem.Track = true
	}
	return def, err
}

// Suite is a named set of problems.
type Suite struct {
	Name     string
	Problems []string
	Seeds    int
}

var suites = []Suite{
	{"noisy", []string{"noisy-camelback", "noisy-camelback-12d", "noisy-gaussian-10d", "noisy-hartmann6", "noisy-hartmann6-20d"}, 20},
	{"safe", []string{"safe-camelback", "safe-camelback-12d", "safe-hartmann6"}, 20},
	{"exact", []string{"branin", "hartmann6", "branin-100d", "gramacy-100d", "hartmann6-100d", "hartmann6-1000d"}, 10},
	{"machines", []string{"beamline", "beamline-16", "beamline-40", "machine-8", "machine-16", "machine-40"}, 10},
	{"shift", []string{
		"shift-steady", "shift-glitches", "shift-outages", "shift-outages-ready", "shift-noise", "shift-drift",
		"drifting-peak", "safe-drifting-peak",
	}, 10},
	// No default may be tuned on these.
	{"shift-held-out", []string{"held-out-overloads", "held-out-penalties", "held-out-jump", "held-out-counts", "held-out-mixed"}, 10},
	{"broken", builtin.BrokenNames(), 20},
	{"orbits", builtin.OrbitNames, 10},
	{"steady", []string{"steady-backlash", "steady-lag", "steady-saturation", "steady-correlated", "steady-coarse", "steady-constant"}, 20},
	{"drifts", builtin.DriftNames(), 20},
	{"days", []string{"days-8", "days-8-cold", "days-20", "days-20-cold", "days-8-steep", "days-8-steep-cold", "days-8-other", "days-8-other-cold"}, 20},
	{"valleys", []string{
		"valley-8", "valley-8-max-step", "valley-8-flat", "valley-8-flat-max-step",
		"valley-20", "valley-20-max-step", "valley-20-flat", "valley-20-flat-max-step",
	}, 10},
	{"harmless", builtin.HarmlessNames(), 10},
	{"peers", builtin.PeerNames(), 10},
	{"formulas", []string{"ares", "ares-mean", "ares-noisy", "ares-mean-noisy", "spill", "spill-sum"}, 20},
	{"bbob", builtin.BBOBNames(5, 10), 10},
	{"fronts", []string{"branin-currin", "dtlz2", "dtlz2-3", "dtlz2-4", "noisy-dtlz2", "safe-dtlz2"}, 10},
	{"screens", []string{"screen-additive", "screen-sparse"}, 30},
}

// SuiteNames lists the suites.
func SuiteNames() (names []string) {
	for _, suite := range suites {
		names = append(names, suite.Name)
	}
	return names
}

// FindSuite looks a suite up by name.
func FindSuite(name string) (Suite, error) {
	if i := slices.Index(SuiteNames(), name); i >= 0 {
		return suites[i], nil
	}
	return Suite{}, fmt.Errorf("there is no suite %q: use one of %s", name, strings.Join(SuiteNames(), ", "))
}

// Contender is a method with settings of its own.
type Contender struct {
	Name     string
	Settings engine.Settings
}

// String is the form that ParseMethods reads.
func (c Contender) String() string {
	parts := []string{c.Name}
	for _, key := range slices.Sorted(maps.Keys(c.Settings)) {
		parts = append(parts, key+"="+c.Settings[key])
	}
	return strings.Join(parts, ":")
}

// ParseMethods reads lists such as "sobol,bo:acquisition=ts:kernel=rbf". A setting belongs to the
// name before it, and "all" stands for every method. Repeats are dropped.
func ParseMethods(lists []string) ([]Contender, error) {
	var parsed, distinct []Contender
	for _, word := range strings.FieldsFunc(strings.Join(lists, ","), func(r rune) bool { return r == ',' || r == ':' }) {
		key, value, isSetting := strings.Cut(word, "=")
		switch key = strings.TrimSpace(key); {
		case !isSetting:
			parsed = append(parsed, Contender{key, engine.Settings{}})
		case len(parsed) == 0 || parsed[len(parsed)-1].Name == "all":
			return nil, fmt.Errorf("the setting %q needs one method before it, as in linebo:oracle=coordinate: or use --set", word)
		default:
			parsed[len(parsed)-1].Settings[key] = strings.TrimSpace(value)
		}
	}
	add := func(c Contender) {
		if !slices.ContainsFunc(distinct, func(other Contender) bool { return other.String() == c.String() }) {
			distinct = append(distinct, c)
		}
	}
	for _, c := range parsed {
		if c.Name != "all" {
			add(c)
			continue
		}
		for _, spec := range methods.All() {
			add(Contender{Name: spec.Name})
		}
	}
	return distinct, nil
}

// Check finds unknown names and bad settings. A method that refuses a problem is no error.
func (p *Plan) Check() error {
	unused := maps.Clone(p.Settings)
	for _, name := range p.Problems {
		def, err := p.define(name, p.FirstSeed)
		if err != nil {
			return err
		}
		for _, c := range p.Methods {
			spec, err := methods.Resolve(c.Name, def.Problem.Task(p.budget(def), p.FirstSeed))
			if err != nil {
				return err
			}
			if err := methods.CheckSettings(spec, p.settings(c, spec)); err != nil {
				return err
			}
			for _, setting := range spec.Settings {
				delete(unused, setting.Key)
			}
		}
	}
	if keys := slices.Sorted(maps.Keys(unused)); len(keys) > 0 {
		return fmt.Errorf("none of the methods has a setting %q: `vernier list` shows what each has", keys[0])
	}
	return nil
}

func (p *Plan) settings(c Contender, spec engine.Spec) engine.Settings {
	settings := engine.Settings{}
	for _, setting := range spec.Settings {
		if value, ok := p.Settings[setting.Key]; ok {
			settings[setting.Key] = value
		}
	}
	maps.Copy(settings, c.Settings)
	return settings
}
