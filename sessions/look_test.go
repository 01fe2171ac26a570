package sessions

import (
	"context"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
)

var everyLook = []Look{
	{Kind: MapLook, Y: 1, W: 5, H: 4, Truth: true}, {Kind: SectionLook, X: 1, W: 9, Truth: true},
	{Kind: ModelLook}, {Kind: TreeLook}, {Kind: EmbeddingLook}, {Kind: TruthLook}, {Kind: MapLook, X: -1, Y: 99},
}

// stepThrough approves each step of a built-in problem once every look has been answered for it.
func stepThrough(t *testing.T, problem string, config Config, looks ...Look) *rig {
	t.Helper()
	def, err := builtin.New(problem, 1)
	if err != nil {
		t.Fatal(err)
	}
	config.Definition, config.Seed, config.Attended, config.Approval = def, 1, true, true
	g := (&rig{T: t}).adopt(Start(config))
	g.client.Look(looks...)
	approved := 0
	g.until("finished", func(s *Snapshot) bool {
		if slices.ContainsFunc(looks, func(l Look) bool { return s.Sights[l] == nil || s.Sights[l].Evaluations < s.Evaluations }) {
			return false
		}
		if s.State == AwaitingApproval && s.Next.ID != approved {
			approved = s.Next.ID
			g.client.Send(Approve{ID: approved})
		} else if s.State == Paused {
			g.client.Send(Continue{})
		}
		return s.State == Finished
	})
	return g
}

func TestLookingChangesNoProposal(t *testing.T) {
	for _, c := range []struct {
		problem, method string
		settings        engine.Settings
		kind            Kind
	}{
		{"safe-camelback", "safe-linebo", nil, MapLook}, {"safe-camelback", "safeopt", nil, MapLook}, {"branin", "linebo", nil, MapLook},
		{"branin", "bo", engine.Settings{"acquisition": "ts"}, MapLook}, {"branin", "lbo", nil, MapLook}, {"branin", "turbo", nil, MapLook},
		{"branin", "auto", nil, TruthLook}, {"branin", "bamsoo", nil, TreeLook}, {"hartmann6", "rembo", nil, EmbeddingLook},
	} {
		config := Config{Method: c.method, Settings: c.settings, Budget: 14}
		alone, seen := stepThrough(t, c.problem, config).latest, stepThrough(t, c.problem, config, everyLook...).latest
		if !slices.EqualFunc(alone.Measurements, seen.Measurements, func(a, b Measurement) bool { return slices.Equal(a.X, b.X) }) {
			t.Errorf("%s went elsewhere when looked at", c.method)
		}
		if len(alone.Sights) > 0 || !seen.Offers.Has(c.kind) {
			t.Errorf("%s has %d sights unasked, and offers %b", c.method, len(alone.Sights), seen.Offers)
		}
		for look, sight := range seen.Sights {
			if sight.Failure != "" {
				t.Errorf("%s, %+v: %s", c.method, look, sight.Failure)
			}
		}
	}
}

func TestSightsHaveTheUsersSignsAndLastWhileLookedAt(t *testing.T) {
	look := Look{Kind: SectionLook, W: 101, Truth: true}
	g := stepThrough(t, "sines", Config{Method: "lbo", Settings: engine.Settings{"lipschitz": "21"}, Budget: 16}, look)
	s, best := g.latest.Sights[look].Section, g.latest.Measurements[15].BestReading
	for i, x := range s.At {
		truth := s.Truth[0] + math.Sin(15*x)*math.Sin(27*x)/2
		if math.Abs(s.Truth[i]-truth) > 1e-9 || truth < s.Floor[i]-1e-6 || truth > s.Ceiling[i]+1e-6 || s.RuledOut[i] != (s.Ceiling[i] < best) {
			t.Errorf("at %g the truth is %g: got %g within %g to %g, ruled out %v", x, truth, s.Truth[i], s.Floor[i], s.Ceiling[i], s.RuledOut[i])
		}
	}
	if i := slices.Index(s.At, s.Through[0]); i < 0 || math.Abs(s.Mean[i]-best) > 0.02 || !slices.Contains(s.RuledOut, true) {
		t.Errorf("the section misses the best point, %g, or rules nothing out: %+v", best, s)
	}
	other, model := g.run.Follow(), Look{Kind: ModelLook}
	other.Look(model)
	g.until("both clients are served", func(s *Snapshot) bool { return len(s.Sights) == 2 })
	g.client.Look()
	g.until("one is left", func(s *Snapshot) bool { return len(s.Sights) == 1 && s.Sights[model] != nil })
	other.Close()
	g.until("none is left", func(s *Snapshot) bool { return len(s.Sights) == 0 })
}

func TestAMapsRowsRiseWithItsSecondKnob(t *testing.T) {
	look := Look{Kind: MapLook, X: 1, Y: 0, W: 4, H: 3, Truth: true}
	g := stepThrough(t, "safe-camelback", Config{Method: "safe-linebo", Budget: 12}, look)
	m, def := g.latest.Sights[look].Map, g.run.Definition()
	x := def.Problem.Space.Decode([]float64{0.5, 2.0 / 3})
	if want := def.Truth.Readings(x)[def.Problem.Objective.Name]; math.Abs(m.Truth[1*4+2]-want) > 1e-9 || len(m.Mean) != 12 || len(m.Spots) != 12 {
		t.Errorf("the truth at %v is %g: %+v", x, want, m)
	}
	if m.Room[0] > 0 || m.TrueRoom[0] > 0 {
		t.Errorf("the far corner has room %g, truly %g", m.Room[0], m.TrueRoom[0])
	}
}

func TestALookIsAnsweredDuringAMeasurement(t *testing.T) {
	g := newRig(t, plainProblem, 3, 5)
	g.onMeasure = func(ctx context.Context, _ int, _ *objectives.Result) { <-ctx.Done() }
	g.start().reach(Measuring, 0)
	g.client.Look(Look{Kind: ModelLook})
	g.until("answered", func(s *Snapshot) bool { return len(s.Sights) == 1 })
}

func TestPredictionsAreInTheJournal(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.jsonl")
	g := stepThrough(t, "branin", Config{Method: "bo", Budget: 12, Journal: path})
	g.client.Send(Stop{})
	g.end("")
	record, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	all := record.Measurements()
	if all[11].Expected != g.latest.Measurements[11].Expected || !(all[11].Expected.SD > 0) || !math.IsNaN(all[0].Expected.Mean) {
		t.Errorf("the first and last predictions are %v and %v", all[0].Expected, all[11].Expected)
	}
}

func TestABandIsJudgedByItsOwnOdds(t *testing.T) {
	for spread, verdict := range map[float64]int{5: 0, 10: -1, 2: 1} {
		rng, all := engine.Stream(3, 0), []Measurement{{Objective: math.NaN()}}
		for range 400 {
			all = append(all, Measurement{Objective: 7 + spread*rng.NormFloat64(), Expected: engine.Belief{Mean: 7, SD: 3}})
		}
		d := Diagnosis{Noise: 4}
		d.score(all)
		if len(d.Forecasts) != 400 || slices.ContainsFunc(d.Bands, func(c Coverage) bool { return c.Verdict != verdict }) {
			t.Errorf("readings of deviation %g against a band of 5 gave %+v", spread, d.Bands)
		}
	}
}

func BenchmarkUnpacedRun(b *testing.B) {
	for name, looks := range map[string][]Look{"alone": nil, "map": {{Kind: MapLook, Y: 1, W: 45, H: 33, Truth: true}}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				def, _ := builtin.New("beamline", 1)
				run, err := Start(Config{Definition: def, Budget: 300, Seed: 1})
				if err != nil {
					b.Fatal(err)
				}
				run.Follow().Look(looks...)
				run.Wait()
			}
		})
	}
}
