package problemfile

import (
	"strings"
	"time"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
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
		fields = r.Fields(n, "epics", append([]string{"on_change", "allow_simulation"}, machineKeys...)...)
	case !yamldoc.IsNull(n) && n.Value != "true":
		r.Fail(n, "epics is %s: write {}, or keys such as {settle: 1s}. The IOCs' addresses go in EPICS_CA_ADDR_LIST", yamldoc.Describe(n))
	}
	c := r.machine(fields)
	c.EPICS, c.AllowSimulation = true, r.Flag(fields["allow_simulation"], "allow_simulation", false)
	for _, item := range yamldoc.Items(fields["on_change"]) {
		name, ok := r.Text(item, "a name in on_change")
		name = strings.TrimSpace(name)
		if ok && r.roles[name] != aReading {
			r.Fail(item, "on_change names %q, which is no reading: %s", name, r.Suggest(name, r.named(aReading)))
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
	if own := yamldoc.Peek(evaluator, "epics"); own != nil && own.Kind == yaml.MappingNode {
		return own
	}
	section := yamldoc.NewMap(yamldoc.CommandLine)
	for _, key := range machineKeys {
		yamldoc.Put(section, key, yamldoc.Peek(yamldoc.Peek(evaluator, "channels"), key))
	}
	return section
}
