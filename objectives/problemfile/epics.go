package problemfile

import (
	"cmp"
	"strings"
	"time"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives"
)

// onChangeSettle is the default settle beside on_change. A record that follows a knob through a CP
// link is processed only after the write has completed, and nothing says when.
const onChangeSettle = 100 * time.Millisecond

// epics reads the section, which may be empty, bare or true.
func (r *reader) epics(n *yaml.Node) *objectives.Channels {
	if n == nil || n.Value == "false" {
		return nil
	}
	var fields map[string]*yaml.Node
	switch {
	case n.Kind == yaml.MappingNode:
		fields = r.fields(n, "epics", append([]string{"on_change"}, machineKeys...)...)
	case !isNull(n) && n.Value != "true":
		r.fail(n, "epics is %s: write {}, or keys such as {settle: 1s}. The IOCs' addresses go in EPICS_CA_ADDR_LIST", describe(n))
	}
	c := r.machine(fields)
	c.EPICS = true
	for _, item := range items(fields["on_change"]) {
		name, ok := r.text(item, "a name in on_change")
		name = strings.TrimSpace(name)
		if ok && r.roles[name] != aReading {
			r.fail(item, "on_change names %q, which is no reading: %s", name, r.suggest(name, r.named(aReading)))
		}
		c.OnChange = append(c.OnChange, name)
	}
	if c.OnChange != nil && fields["settle"] == nil {
		c.Settle = onChangeSettle
	}
	return c
}

// epicsSection is what --epics makes of a file's evaluator: its own section, or what carries over from channels.
func epicsSection(evaluator *yaml.Node) *yaml.Node {
	if own := peek(evaluator, "epics"); own != nil && own.Kind == yaml.MappingNode {
		return own
	}
	section := newMap(commandLine)
	for _, key := range machineKeys {
		put(section, key, peek(peek(evaluator, "channels"), key))
	}
	return section
}

// usesEPICS reports whether the run will take drive limits from IOCs.
func (f *foreign) usesEPICS() bool {
	evaluator := cmp.Or(f.evaluator(), newMap(f.root))
	section := bare(evaluator, "epics")
	return f.options.EPICS || section != nil && section.Value != "false" && !f.options.measures()
}
