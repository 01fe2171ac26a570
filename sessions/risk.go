package sessions

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/health"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/engine/safety"
	"github.com/vernier/vernier/sessions/record"
)

// Confirmed is a command whose Risk the operator has been shown, and has accepted.
type Confirmed struct{ Command }

// risky is a command that can make a run less cautious.
type risky interface{ risk(*Snapshot) string }

// Risk says, in sentences, how a command would make the run less cautious. It is empty if it would not.
// The run refuses such a command unless it is Confirmed.
func Risk(s *Snapshot, command Command) string {
	if r, ok := command.(risky); ok {
		return r.risk(s)
	}
	return ""
}

// Safe reports whether the run measures only where its model predicts that every limit holds.
func (s *Snapshot) Safe() bool { return s.Problem.Safe && len(s.Problem.Constraints) > 0 }

func (cmd SetApproval) risk(s *Snapshot) string {
	if cmd.On || !s.Approval {
		return ""
	}
	return "With approval off, each step is sent without asking, beginning with any that waits now."
}

func (cmd SetLimit) risk(s *Snapshot) string {
	for _, old := range s.Problem.Constraints {
		from, to := old.High, cmd.Limit.High
		if cmd.Limit.Low < old.Low {
			from, to = old.Low, cmd.Limit.Low
		}
		if old.Name == cmd.Limit.Name && cmd.Limit.Low < cmd.Limit.High && (cmd.Limit.Low < old.Low || cmd.Limit.High > old.High) {
			return fmt.Sprintf("This loosens the limit on %s from %s to %s. The run will take the machine where the old limit forbade.", old.Name, engine.Text(from), engine.Text(to))
		}
	}
	return ""
}

func (cmd Exclude) risk(s *Snapshot) string {
	return readingsRisk(s, cmd.Index, func(*record.Measurement) map[string]float64 { return nil })
}

// risk gives that of the first measurement which has one.
func (cmd ExcludeRange) risk(s *Snapshot) string {
	after := func(m *record.Measurement) map[string]float64 {
		if cmd.Undo {
			return m.Readings
		}
		return nil
	}
	for _, m := range record.Between(s.Measurements, cmd.From, cmd.Through) {
		if risk := readingsRisk(s, m.Index, after); risk != "" {
			return risk
		}
	}
	return ""
}

func (cmd Correct) risk(s *Snapshot) string {
	return readingsRisk(s, cmd.Index, func(m *record.Measurement) map[string]float64 {
		after := map[string]float64{}
		maps.Copy(after, m.Readings)
		maps.Copy(after, cmd.Readings)
		return after
	})
}

func (cmd Undo) risk(s *Snapshot) string {
	if m := record.Find(s.Measurements, cmd.Index); m != nil && !m.Excluded {
		if risk := vouchingRisk(m, s.Safe()); risk != "" {
			return risk
		}
	}
	return readingsRisk(s, cmd.Index, (*record.Measurement).Undone)
}

func vouchingRisk(m *record.Measurement, safe bool) string {
	var harms []string
	if health.InOutage(m.Suspect) {
		harms = append(harms, "The run may take the change as lasting, and search anew without the earlier results.")
	}
	if safe && m.Suspect != "" {
		harms = append(harms, "If its monitors were not working, the model will see room that is not there.")
	}
	if harms == nil {
		return ""
	}
	return fmt.Sprintf("Measurement %d is left out as %s. %s Go on only if its readings hold.", m.Index, m.Suspect, strings.Join(harms, " "))
}

// readingsRisk judges a change after which the model is told other readings for a measurement.
func readingsRisk(s *Snapshot, index int, after func(*record.Measurement) map[string]float64) string {
	m, limits := record.Find(s.Measurements, index), s.Problem.Limits()
	if m == nil {
		return ""
	}
	readings := after(m)
	if hidden := m.Hides(limits, readings); hidden != "" {
		return fmt.Sprintf("In measurement %d, %s. Without that reading the run may go there again. Go on only if the reading was wrong.", index, hidden)
	}
	for _, limit := range limits {
		was, read := m.Readings[limit.Name]
		read = read && !(m.Excluded && m.Disproved) // to take back one's own exclusion is no risk, but the guard's is
		now, kept := readings[limit.Name]
		if s.Safe() && kept && limit.Excess(now) <= 0 && (!read || limit.Excess(now) < limit.Excess(was)) {
			return fmt.Sprintf("With %s at %s in measurement %d, the model sees more room to its limit, and the run may go farther. Go on only if that reading holds.", limit.Name, engine.Rounded(now, limit.Excess(now)/100), index)
		}
	}
	return ""
}

func (cmd Release) risk(s *Snapshot) string {
	i := slices.Index(s.Problem.Space.Names(), cmd.Knob)
	if i < 0 || !s.Safe() || !s.Ranges.Of(s.Problem.Space, i).Frozen {
		return ""
	}
	return fmt.Sprintf("Once released, %s moves with the search again.", cmd.Knob)
}

func (cmd SetRange) risk(s *Snapshot) string {
	i := slices.Index(s.Problem.Space.Names(), cmd.Knob)
	if i < 0 || !s.Safe() {
		return ""
	}
	v, old := &s.Problem.Space[i], s.Ranges.Of(s.Problem.Space, i)
	refused := v.Labels != nil || cmd.Low < v.Low || cmd.High > v.High || !(cmd.Low < cmd.High)
	if refused || cmd.Low >= old.Low && cmd.High <= old.High {
		return ""
	}
	return fmt.Sprintf("This lets the run take %s beyond its present range.", cmd.Knob)
}

// risk leaves a method that cannot be safe to be refused for that.
func (cmd SetMethod) risk(s *Snapshot) string {
	spec, err := methods.Find(cmd.Name)
	if !s.Safe() || cmd.Name == s.Method || err == nil && !spec.Abilities.Safe {
		return ""
	}
	return fmt.Sprintf("%s judges safety in its own way, and settings that it lacks are dropped. It may go nearer the limits.", cmd.Name)
}

func (cmd SetSetting) risk(s *Snapshot) string {
	i := slices.IndexFunc(s.Tunable, func(setting engine.Setting) bool { return setting.Key == cmd.Key })
	if i < 0 || !s.Safe() || cmd.Value != "" && s.Tunable[i].Check(cmd.Value) != nil {
		return ""
	}
	return settingRisk(cmd.Key, s.Settings[cmd.Key], cmp.Or(cmd.Value, s.Tunable[i].Default))
}

// searchSettings only choose among the points that count as safe. Any other setting may change which
// those are, so a new one is risky until it is listed here.
var searchSettings = []string{"oracle", "beta", "accuracy", "line_min", "line_max", "probes", "acquisition", "grid"}

// settingRisk judges a safe run's change of a setting. An empty value is one that the method works out.
func settingRisk(key, from, to string) string {
	old, now := engine.Settings{key: from}.Number(key, math.NaN()), engine.Settings{key: to}.Number(key, math.NaN())
	switch {
	case from == to || slices.Contains(searchSettings, key):
		return ""
	case key == engine.PresetKey && to == engine.PaperPreset:
		return "With preset=paper the safety band is narrower and nothing is added to it: the run goes nearer the limits, and crosses them more often."
	case key == engine.PresetKey, key == safety.Beta.Key && now >= old, key == "lengthscale" && now <= old:
		return ""
	case key == safety.Beta.Key:
		return fmt.Sprintf("With %s=%s the safety band is narrower: the run goes nearer the limits, and crosses them more often.", key, to)
	}
	return fmt.Sprintf("With %s=%s the model may be surer than its readings warrant, and the run may cross a limit.", key, cmp.Or(to, "auto"))
}

// settingNotices warns of the risky settings with which a safe run begins. Nobody can be asked then.
func settingNotices(problem *engine.Problem, plan *methods.Plan) (notices []string) {
	if !problem.Safe || len(problem.Constraints) == 0 {
		return nil
	}
	for _, setting := range plan.Spec.Settings {
		if risk := settingRisk(setting.Key, setting.Default, plan.Settings[setting.Key]); risk != "" {
			notices = append(notices, "w"+strings.TrimSuffix(risk[1:], "."))
		}
	}
	return notices
}
