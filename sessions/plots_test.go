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
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
)

var everyPlot = []plots.Request{
	{Kind: plots.MapKind, Y: 1, W: 5, H: 4, Truth: true}, {Kind: plots.SectionKind, X: 1, W: 9, Truth: true},
	{Kind: plots.ModelKind}, {Kind: plots.TreeKind}, {Kind: plots.EmbeddingKind}, {Kind: plots.TruthKind}, {Kind: plots.MapKind, X: -1, Y: 99},
}

// stepThrough approves each step of a built-in problem once every request has been answered for it.
func stepThrough(t *testing.T, problem string, config Config, requests ...plots.Request) *rig {
	t.Helper()
	def, err := builtin.New(problem, 1)
	if err != nil {
		t.Fatal(err)
	}
	config.Definition, config.Seed, config.Attended, config.Approval = def, 1, true, true
	g := (&rig{T: t}).adopt(Start(config))
	g.client.Plot(requests...)
	approved := 0
	g.until("finished", func(s *Snapshot) bool {
		if slices.ContainsFunc(requests, func(l plots.Request) bool { return s.Plots[l] == nil || s.Plots[l].Evaluations < s.Evaluations }) {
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
		kind            plots.Kind
	}{
		{"safe-camelback", "safe-linebo", nil, plots.MapKind}, {"safe-camelback", "safeopt", nil, plots.MapKind}, {"branin", "linebo", nil, plots.MapKind},
		{"branin", "bo", engine.Settings{"acquisition": "ts"}, plots.MapKind}, {"branin", "lbo", nil, plots.MapKind}, {"branin", "turbo", nil, plots.MapKind},
		{"branin", "auto", nil, plots.TruthKind}, {"branin", "bamsoo", nil, plots.TreeKind}, {"hartmann6", "rembo", nil, plots.EmbeddingKind},
	} {
		config := Config{Method: c.method, Settings: c.settings, Budget: 14}
		alone, seen := stepThrough(t, c.problem, config).latest, stepThrough(t, c.problem, config, everyPlot...).latest
		if !slices.EqualFunc(alone.Measurements, seen.Measurements, func(a, b record.Measurement) bool { return slices.Equal(a.X, b.X) }) {
			t.Errorf("%s went elsewhere when looked at", c.method)
		}
		if len(alone.Plots) > 0 || !seen.Offers.Has(c.kind) {
			t.Errorf("%s has %d plots unasked, and offers %b", c.method, len(alone.Plots), seen.Offers)
		}
		for request, plot := range seen.Plots {
			if plot.Failure != "" {
				t.Errorf("%s, %+v: %s", c.method, request, plot.Failure)
			}
		}
	}
}

func TestPlotsHaveTheUsersSignsAndLastWhileLookedAt(t *testing.T) {
	request := plots.Request{Kind: plots.SectionKind, W: 101, Truth: true}
	g := stepThrough(t, "sines", Config{Method: "lbo", Settings: engine.Settings{"lipschitz": "21"}, Budget: 16}, request)
	s, best := g.latest.Plots[request].Section, g.latest.Measurements[15].BestReading
	for i, x := range s.At {
		truth := s.Truth[0] + math.Sin(15*x)*math.Sin(27*x)/2
		if math.Abs(s.Truth[i]-truth) > 1e-9 || truth < s.Floor[i]-1e-6 || truth > s.Ceiling[i]+1e-6 || s.RuledOut[i] != (s.Ceiling[i] < best) {
			t.Errorf("at %g the truth is %g: got %g within %g to %g, ruled out %v", x, truth, s.Truth[i], s.Floor[i], s.Ceiling[i], s.RuledOut[i])
		}
	}
	if i := slices.Index(s.At, s.Through[0]); i < 0 || math.Abs(s.Mean[i]-best) > 0.02 || !slices.Contains(s.RuledOut, true) {
		t.Errorf("the section misses the best point, %g, or rules nothing out: %+v", best, s)
	}
	other, model := g.run.Follow(), plots.Request{Kind: plots.ModelKind}
	other.Plot(model)
	g.until("both clients are served", func(s *Snapshot) bool { return len(s.Plots) == 2 })
	g.client.Plot()
	g.until("one is left", func(s *Snapshot) bool { return len(s.Plots) == 1 && s.Plots[model] != nil })
	other.Close()
	g.until("none is left", func(s *Snapshot) bool { return len(s.Plots) == 0 })
}

func TestAMapsRowsRiseWithItsSecondKnob(t *testing.T) {
	request := plots.Request{Kind: plots.MapKind, X: 1, Y: 0, W: 4, H: 3, Truth: true}
	g := stepThrough(t, "safe-camelback", Config{Method: "safe-linebo", Budget: 12}, request)
	m, def := g.latest.Plots[request].Map, g.run.Definition()
	x := def.Problem.Space.Decode([]float64{0.5, 2.0 / 3})
	if want := def.Truth.Readings(x)[def.Problem.Objective.Name]; math.Abs(m.Truth[1*4+2]-want) > 1e-9 || len(m.Mean) != 12 || len(m.Markers) != 12 {
		t.Errorf("the truth at %v is %g: %+v", x, want, m)
	}
	if m.Room[0] > 0 || m.TrueRoom[0] > 0 {
		t.Errorf("the far corner has room %g, truly %g", m.Room[0], m.TrueRoom[0])
	}
}

func TestAPlotIsAnsweredDuringAMeasurement(t *testing.T) {
	g := newRig(t, plainProblem, 3, 5)
	g.onMeasure = func(ctx context.Context, _ int, _ *objectives.Result) { <-ctx.Done() }
	g.start().reach(Measuring, 0)
	g.client.Plot(plots.Request{Kind: plots.ModelKind})
	g.until("answered", func(s *Snapshot) bool { return len(s.Plots) == 1 })
}

func TestPredictionsAreInTheJournal(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.jsonl")
	g := stepThrough(t, "branin", Config{Method: "bo", Budget: 12, Journal: path})
	g.client.Send(Stop{})
	g.end("")
	r, err := record.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	all := r.Measurements
	if all[11].Expected != g.latest.Measurements[11].Expected || !(all[11].Expected.SD > 0) || !math.IsNaN(all[0].Expected.Mean) {
		t.Errorf("the first and last predictions are %v and %v", all[0].Expected, all[11].Expected)
	}
}

func BenchmarkUnpacedRun(b *testing.B) {
	for name, requests := range map[string][]plots.Request{"alone": nil, "map": {{Kind: plots.MapKind, Y: 1, W: 45, H: 33, Truth: true}}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				def, _ := builtin.New("beamline", 1)
				run, err := Start(Config{Definition: def, Budget: 300, Seed: 1})
				if err != nil {
					b.Fatal(err)
				}
				run.Follow().Plot(requests...)
				run.Wait()
			}
		})
	}
}
