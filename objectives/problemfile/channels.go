package problemfile

import (
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

func (r *reader) channels(n *yaml.Node) *objectives.Channels {
	const form = `{set: [PROGRAM, "{name}", "{value}"], get: [PROGRAM, "{name}"]}`
	if n == nil {
		return nil
	}
	if n.Kind != yaml.MappingNode {
		r.Fail(n, "channels is %s: write %s", yamldoc.Describe(n), form)
		return nil
	}
	fields := r.Fields(n, "channels", append([]string{"set", "get"}, machineKeys...)...)
	for _, key := range []string{"set", "get"} {
		if fields[key] == nil {
			r.Fail(n, "channels has no %s: write %s", key, form)
		}
	}
	set, get := r.channelArgv(fields["set"], "set"), r.channelArgv(fields["get"], "get")
	c := r.machine(fields)
	c.Set, c.Get = set, get
	return c
}

// machineKeys are those that channels and epics share.
var machineKeys = []string{"settle", "tolerance", "readback"}

func (r *reader) machine(fields map[string]*yaml.Node) *objectives.Channels {
	c := &objectives.Channels{
		Settle: r.duration(fields["settle"], "settle"), Tolerance: r.tolerance(fields["tolerance"], "tolerance"),
		Readback: r.readback(fields["readback"], "readback"),
	}
	if c.Readback != "" && !strings.Contains(c.Readback, "{name}") {
		r.Fail(fields["readback"], `readback is the same channel for every knob: put {name} in it, as in "{name}:RBV", or move it to its variable`)
	}
	return c
}

// channelWords are the placeholders that each call must have.
var channelWords = map[string][]string{"set": {"name", "value"}, "get": {"name"}}

func (r *reader) channelArgv(n *yaml.Node, kind string) []string {
	before := r.Faults()
	argv := r.argv(n, kind)
	if argv == nil || r.Faults() > before {
		return argv
	}
	for _, word := range channelWords[kind] {
		if !slices.ContainsFunc(argv, func(argument string) bool { return slices.Contains(objectives.Placeholders(argument), word) }) {
			r.Fail(n, `%s is never told the channel's %s: add the argument "{%[2]s}"`, kind, word)
		}
	}
	return argv
}

// checkChannelPlaceholders refuses a {word} that a call of set or get would not replace.
func (r *reader) checkChannelPlaceholders(n *yaml.Node, kind string) {
	known := slices.Concat(channelWords[kind], slices.DeleteFunc(r.named(aConstant), func(name string) bool { return name == "value" }))
	for _, word := range objectives.Placeholders(n.Value) {
		if !slices.Contains(known, word) && !belongsToScript(word, n.Value) {
			r.Fail(n, "{%s} means nothing to %s, which is called for one channel at a time: %s", word, kind, r.Suggest(word, known))
		}
	}
}

func (r *reader) readback(n *yaml.Node, what string) string {
	if n == nil {
		return ""
	}
	name, _ := r.Text(n, what)
	return strings.TrimSpace(name)
}

// amount reads a number that may end in a per cent sign.
func (r *reader) amount(n *yaml.Node, what string) (x float64, percent, ok bool) {
	bare := *n
	bare.Value, percent = strings.CutSuffix(strings.TrimSpace(n.Value), "%")
	x, ok = r.Number(&bare, what)
	return x, percent, ok
}

func (r *reader) tolerance(n *yaml.Node, what string) *objectives.Tolerance {
	if n == nil {
		return nil
	}
	x, percent, _ := r.amount(n, what)
	if x < 0 {
		r.Fail(n, "%s is negative: give a distance such as 0.01, or a share of the range such as 2%%", what)
	}
	return &objectives.Tolerance{Amount: x, Percent: percent}
}

// knob reads the keys of a variable that concern a machine with channels.
func (r *reader) knob(v *engine.Variable, fields map[string]*yaml.Node) {
	knob := objectives.Knob{
		Readback:  r.readback(fields["readback"], "the readback of "+v.Name),
		Tolerance: r.tolerance(fields["tolerance"], "the tolerance of "+v.Name),
		Relative:  r.relative(fields["relative"], v.Name),
	}
	if knob.Relative != nil && fields["values"] != nil {
		r.Fail(fields["relative"], "%s has a list of values, which takes no relative range: leave it out, or use a domain", v.Name)
	}
	if knob.Tolerance != nil && v.Labels != nil {
		r.Fail(fields["tolerance"], "the values of %s have no order, so they must read back exactly: leave out tolerance", v.Name)
	}
	if knob == (objectives.Knob{}) {
		return
	}
	if r.def.Knobs == nil {
		r.def.Knobs = map[string]objectives.Knob{}
	}
	r.def.Knobs[v.Name] = knob
}

func (r *reader) relative(n *yaml.Node, name string) *objectives.Relative {
	const forms = "{delta: 0.5}, {share_of_value: 10%} or {share_of_range: 10%}"
	if n == nil {
		return nil
	}
	what, before := "the relative range of "+name, r.Faults()
	if n.Kind != yaml.MappingNode {
		r.Fail(n, "%s is %s: write %s", what, yamldoc.Describe(n), forms)
		return nil
	}
	fields := r.Fields(n, what, "delta", "share_of_value", "share_of_range")
	if len(fields) != 1 && r.Faults() == before {
		r.Fail(n, "%s has %d forms: write one of %s", what, len(fields), forms)
	}
	return &objectives.Relative{
		Delta:        r.Positive(fields["delta"], "delta of "+name),
		ShareOfValue: r.share(fields["share_of_value"], "share_of_value of "+name),
		ShareOfRange: r.share(fields["share_of_range"], "share_of_range of "+name),
	}
}

// share reads 0.1 or 10%. A bare 10 is refused: it would open the whole domain by mistake.
func (r *reader) share(n *yaml.Node, what string) float64 {
	if n == nil {
		return 0
	}
	x, percent, ok := r.amount(n, what)
	switch {
	case ok && x <= 0, x > 100:
		r.Fail(n, "%s is %s: use a share above 0 and up to 100%%, such as 0.1 or 10%%", what, n.Value)
	case percent:
		return x / 100
	case x > 1:
		r.Fail(n, "%s is %s, more than the whole: for a percentage write %[2]s%%", what, n.Value)
	}
	return x
}

// channelStart keeps a start only if it is whole, as in a journal. A run reads its own.
func (r *reader) channelStart(starts engine.Point) {
	if !slices.ContainsFunc(starts, math.IsNaN) {
		r.def.Problem.Start = r.def.Problem.Space.Rest(starts)
	} else if slices.ContainsFunc(starts, engine.Finite) {
		r.Notice("`start` is not used: a run starts from the machine's present settings")
	}
}

type channelsJSON struct {
	Set             []string `json:"set,omitempty"`
	Get             []string `json:"get,omitempty"`
	Settle          string   `json:"settle"`
	Readback        string   `json:"readback,omitempty"`
	Tolerance       any      `json:"tolerance,omitempty"`
	OnChange        []string `json:"on_change,omitempty"`
	AllowSimulation bool     `json:"allow_simulation,omitempty"`
}

func writeChannels(c *objectives.Channels) *channelsJSON {
	if c == nil {
		return nil
	}
	return &channelsJSON{c.Set, c.Get, c.Settle.String(), c.Readback, writeTolerance(c.Tolerance), c.OnChange, c.AllowSimulation}
}

func writeTolerance(t *objectives.Tolerance) any {
	switch {
	case t == nil:
		return nil
	case t.Percent:
		return engine.Text(t.Amount) + "%"
	}
	return t.Amount
}
