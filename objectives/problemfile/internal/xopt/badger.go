package xopt

import (
	"cmp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// badgerRanges holds a file's relative ranges and hard limits, by variable.
type badgerRanges struct{ options, limits map[string]*yaml.Node }

// readRanges returns no options unless the file's ranges are relative.
func (t *translator) readRanges() badgerRanges {
	ranges := badgerRanges{limits: t.byName(t.root, "vrange_hard_limit")}
	if t.Flag(t.take(t.root, "relative_to_current"), "relative_to_current", false) {
		ranges.options = t.byName(t.root, "vrange_limit_options")
	}
	return ranges
}

// relativeRange replaces a variable's bounds by its hard limits and a reach to each side.
func (t *translator) relativeRange(e yamldoc.Entry, fields map[string]*yaml.Node) {
	if t.ranges.options == nil || t.fixed[e.Name] != nil {
		return
	}
	option, limits := t.ranges.options[e.Name], t.ranges.limits[e.Name]
	if yamldoc.IsEmpty(option) {
		t.dropped = append(t.dropped, "relative_to_current for "+e.Name+" (no vrange_limit_options, so its vocs bounds hold)")
		return
	}
	form, reach := t.reach(e.Name, option)
	if reach == nil {
		return
	}
	fields["relative"], fields["domain"] = yamldoc.NewMap(option), limits
	yamldoc.Put(fields["relative"], form, reach)
	if !yamldoc.IsEmpty(limits) {
		return
	}
	_, given := t.options.Start[e.Name]
	unbounded := yamldoc.NewList(option, yamldoc.NewWord(option, engine.Text(-objectives.Unbounded)), yamldoc.NewWord(option, engine.Text(objectives.Unbounded)))
	switch channels := yamldoc.Peek(t.evaluator(), "channels") != nil && !t.options.Program; {
	case t.usesEPICS():
		fields["domain"] = unbounded // The run takes the drive limits.
	case form == "share_of_range" || channels:
		t.Fail(option, "the range of %s needs its hard limits, which only Badger's environment knows: add `%[1]s: [LOW, HIGH]` under vrange_hard_limit", e.Name)
	case !given:
		t.Fail(option, "the range of %s lies around its present value, which the file does not hold: add --start %[1]s=VALUE", e.Name)
	default:
		fields["domain"] = unbounded
		t.unclipped = append(t.unclipped, e.Name)
	}
}

// reach restates one of Badger's options. Its ratios are total widths, so half goes to each side.
func (t *translator) reach(name string, option *yaml.Node) (form string, amount *yaml.Node) {
	forms := map[string][2]string{"0": {"ratio_curr", "share_of_value"}, "1": {"ratio_full", "share_of_range"}, "2": {"delta", "delta"}}
	var keys [2]string
	if index := yamldoc.Peek(option, "limit_option_idx"); index != nil {
		keys = forms[strings.TrimSpace(index.Value)]
	}
	if keys[0] == "" || yamldoc.Peek(option, keys[0]) == nil {
		t.Fail(option, "the relative range of %s cannot be read: give limit_option_idx 0 with ratio_curr, 1 with ratio_full, or 2 with delta", name)
		return "", nil
	}
	amount = yamldoc.Peek(option, keys[0])
	if keys[0] != "delta" {
		amount = yamldoc.NewWord(amount, engine.Text(t.Positive(amount, keys[0]+" of "+name)/2))
	}
	return keys[1], amount
}

// critical checks the limits at which Badger would stop. A safe run keeps to all limits alike.
func (t *translator) critical() {
	var names []string
	for _, item := range yamldoc.Items(t.take(t.root, "critical_constraint_names")) {
		if slices.ContainsFunc(t.def.Problem.Constraints, func(c engine.Constraint) bool { return c.Name == item.Value }) {
			names = append(names, item.Value)
		} else {
			t.dropped = append(t.dropped, "the critical name "+yamldoc.Describe(item)+" (vocs has no such constraint)")
		}
	}
	if names != nil && !t.def.Problem.Safe {
		t.Notice("this run is not a safe one, so it may cross limits that the file marks critical, and does not stop for them: %s", yamldoc.Enumerate(names))
	}
	if t.clipped != nil {
		t.Notice("vrange_hard_limit narrows the range of %s", yamldoc.Enumerate(t.clipped))
	}
	if t.unclipped != nil {
		t.Notice("the file has no vrange_hard_limit for %s, so check that the machine allows the whole range", yamldoc.Enumerate(t.unclipped))
	}
}

// usesEPICS reports whether the run will take drive limits from IOCs.
func (t *translator) usesEPICS() bool {
	evaluator := cmp.Or(t.evaluator(), yamldoc.NewMap(t.root))
	section := yamldoc.Bare(evaluator, "epics")
	return t.options.EPICS || section != nil && section.Value != "false" && !t.options.Program
}
