package problemfile

import (
	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// stop reads the section. Its value to reach is for the file's objective, so it goes if that is set aside.
func (r *reader) stop(n *yaml.Node, setAside bool) {
	if n == nil {
		return
	}
	if n.Kind != yaml.MappingNode {
		r.Fail(n, "stop is %s: write {reaches: VALUE}, {after: TIME} or {stalls: MEASUREMENTS}, or several of them", yamldoc.Describe(n))
		return
	}
	fields := r.Fields(n, "stop", "reaches", "after", "stalls")
	r.def.Stop = objectives.Stop{After: r.interval(fields["after"], "after"), Stalls: r.Count(fields["stalls"], "stalls")}
	if fields["reaches"] != nil && setAside {
		r.Notice("`reaches` of stop is not used, since it is for the file's objective, and --objective gives another")
		return
	}
	if fields["reaches"] != nil && r.def.Problem.Several() {
		r.Fail(fields["reaches"], "reaches is one value, and there are several objectives: stop on `stalls` or `after`, or pick one with --objective NAME")
	}
	if fields["reaches"] != nil {
		value, _ := r.Number(fields["reaches"], "reaches")
		r.def.Stop.Reaches = &value
	}
}

type stopJSON struct {
	Reaches *float64 `json:"reaches,omitempty"`
	After   string   `json:"after,omitempty"`
	Stalls  int      `json:"stalls,omitempty"`
}

func writeStop(stop objectives.Stop) stopJSON {
	return stopJSON{stop.Reaches, writeDuration(stop.After), stop.Stalls}
}
