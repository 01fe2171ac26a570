package findings

import (
	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/verdict"
	"github.com/vernier/vernier/sessions/journal"
)

// The names of these fields are public: see docs/verdict.md.
type (
	// JSON is the verdict's part of a result. Without a best point, every field is null.
	JSON struct {
		Verdict    *verdictJSON       `json:"verdict"`
		Importance map[string]float64 `json:"importance"`
		Tolerance  map[string][]any   `json:"tolerance"`
		Outlook    *outlookJSON       `json:"outlook"`
	}
	verdictJSON struct {
		Gain      *float64 `json:"gain"`
		Low       *float64 `json:"low"`
		High      *float64 `json:"high"`
		Clear     bool     `json:"clear"`
		Confirmed bool     `json:"confirmed"`
		Pairs     int      `json:"pairs"`
		Local     bool     `json:"local"`
		Idle      []string `json:"idle"`
		Text      []string `json:"text"`
	}
	outlookJSON struct {
		Measurements int     `json:"measurements"`
		Gain         float64 `json:"gain"`
	}
)

// JSON may be called on nil.
func (f *Findings) JSON() JSON {
	if f == nil {
		return JSON{}
	}
	g := f.Gain
	out := JSON{
		Verdict: &verdictJSON{
			Gain: journal.Optional(g.Mean), Low: journal.Optional(g.Low), High: journal.Optional(g.High), Clear: g.Clear(),
			Confirmed: f.Pairs > 0, Pairs: f.Pairs, Local: f.Local, Idle: []string{}, Text: append(append(f.OnGain("--confirm"), f.OnKnobs()...), f.OnOutlook()),
		},
		Importance: map[string]float64{}, Tolerance: map[string][]any{}, Outlook: &outlookJSON{max(f.run.Evaluations, 1), f.Outlook},
	}
	for k, knob := range f.Knobs {
		v := &f.run.Problem.Space[k]
		out.Importance[v.Name] = knob.Share
		if knob.Tolerance != nil {
			out.Tolerance[v.Name] = toleranceJSON(v, knob.Tolerance)
		}
		if knob.Idle {
			out.Verdict.Idle = append(out.Verdict.Idle, v.Name)
		}
	}
	return out
}

// toleranceJSON has the form of the knob in a problem file: the ends of a domain, or a list of values.
func toleranceJSON(v *engine.Variable, t *verdict.Tolerance) (settings []any) {
	if v.Labels == nil && v.Levels == nil {
		return []any{v.Value(t.Low), v.Value(t.High)}
	}
	for _, x := range t.Choices {
		settings = append(settings, v.Value(x))
	}
	for _, x := range v.Levels {
		if x >= t.Low && x <= t.High {
			settings = append(settings, v.Value(x))
		}
	}
	return settings
}
