package problemfile

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// badgerRanges holds a file's relative ranges and hard limits, by variable.
type badgerRanges struct{ options, limits map[string]*yaml.Node }

// readRanges returns no options unless the file's ranges are relative.
func (f *foreign) readRanges() badgerRanges {
	ranges := badgerRanges{limits: f.byName(f.root, "vrange_hard_limit")}
	if f.flag(f.take(f.root, "relative_to_current"), "relative_to_current", false) {
		ranges.options = f.byName(f.root, "vrange_limit_options")
	}
	return ranges
}

// relativeRange replaces a variable's bounds by its hard limits and a reach to each side.
func (f *foreign) relativeRange(e entry, fields map[string]*yaml.Node) {
	if f.ranges.options == nil || f.fixed[e.name] != nil {
		return
	}
	option, limits := f.ranges.options[e.name], f.ranges.limits[e.name]
	if isEmpty(option) {
		f.dropped = append(f.dropped, "relative_to_current for "+e.name+" (no vrange_limit_options, so its vocs bounds hold)")
		return
	}
	form, reach := f.reach(e.name, option)
	if reach == nil {
		return
	}
	fields["relative"], fields["domain"] = newMap(option), limits
	put(fields["relative"], form, reach)
	if !isEmpty(limits) {
		return
	}
	_, given := f.options.Start[e.name]
	unbounded := newList(option, newWord(option, engine.Text(-objectives.Unbounded)), newWord(option, engine.Text(objectives.Unbounded)))
	switch channels := peek(f.evaluator(), "channels") != nil && !f.options.measures(); {
	case f.usesEPICS():
		fields["domain"] = unbounded // The run takes the drive limits.
	case form == "share_of_range" || channels:
		f.fail(option, "the range of %s needs its hard limits, which only Badger's environment knows: add `%[1]s: [LOW, HIGH]` under vrange_hard_limit", e.name)
	case !given:
		f.fail(option, "the range of %s lies around its present value, which the file does not hold: add --start %[1]s=VALUE", e.name)
	default:
		fields["domain"] = unbounded
		f.unclipped = append(f.unclipped, e.name)
	}
}

// reach restates one of Badger's options. Its ratios are total widths, so half goes to each side.
func (f *foreign) reach(name string, option *yaml.Node) (form string, amount *yaml.Node) {
	forms := map[string][2]string{"0": {"ratio_curr", "share_of_value"}, "1": {"ratio_full", "share_of_range"}, "2": {"delta", "delta"}}
	var keys [2]string
	if index := peek(option, "limit_option_idx"); index != nil {
		keys = forms[strings.TrimSpace(index.Value)]
	}
	if keys[0] == "" || peek(option, keys[0]) == nil {
		f.fail(option, "the relative range of %s cannot be read: give limit_option_idx 0 with ratio_curr, 1 with ratio_full, or 2 with delta", name)
		return "", nil
	}
	amount = peek(option, keys[0])
	if keys[0] != "delta" {
		amount = newWord(amount, engine.Text(f.positive(amount, keys[0]+" of "+name)/2))
	}
	return keys[1], amount
}

// critical checks the limits at which Badger would stop. A safe run keeps to all limits alike.
func (f *foreign) critical() {
	var names []string
	for _, item := range items(f.take(f.root, "critical_constraint_names")) {
		if slices.ContainsFunc(f.def.Problem.Constraints, func(c engine.Constraint) bool { return c.Name == item.Value }) {
			names = append(names, item.Value)
		} else {
			f.dropped = append(f.dropped, "the critical name "+describe(item)+" (vocs has no such constraint)")
		}
	}
	if names != nil && !f.def.Problem.Safe {
		f.notice("this run is not a safe one, so it may cross limits that the file marks critical, and does not stop for them: %s", enumerate(names))
	}
	if f.clipped != nil {
		f.notice("vrange_hard_limit narrows the range of %s", enumerate(f.clipped))
	}
	if f.unclipped != nil {
		f.notice("the file has no vrange_hard_limit for %s, so check that the machine allows the whole range", enumerate(f.unclipped))
	}
}
