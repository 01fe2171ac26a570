package race

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
)

func entrants(names ...string) (list []Entrant) {
	for _, name := range names {
		list = append(list, Entrant{Label: name, Method: name})
	}
	return list
}

func TestLanesKeepInStepAndEndAsRunsOfTheirOwnDo(t *testing.T) {
	config := Config{Problem: "safe-camelback", Entrants: entrants("safe-linebo", "random"), Seed: 3, Budget: 25, AllowUnsafe: true}
	r, err := New(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	for round := 1; round <= config.Budget; round++ {
		r.Step()
		for _, s := range r.Board().Standings {
			if len(s.Regrets) != round {
				t.Fatalf("after round %d, %s has taken %d measurements", round, s.Label, len(s.Regrets))
			}
		}
	}
	board := r.Board()
	if !board.Done || board.Standings[0].Unsafe || !board.Standings[1].Unsafe || board.Standings[1].Crossings == 0 {
		t.Errorf("the last board is %+v", board)
	}
	for _, s := range board.Standings {
		def, _ := builtin.New(config.Problem, config.Seed)
		def.Problem.Safe = !s.Unsafe
		run, err := sessions.Start(sessions.Config{Definition: def, Method: s.Label, Budget: config.Budget, Seed: config.Seed})
		if err != nil {
			t.Fatal(err)
		}
		if alone, _ := run.Wait(); alone.Best.Regret != s.Regret() || alone.TrueViolations != s.Crossings {
			t.Errorf("%s: regret %g with %d crossings, but alone %g with %d", s.Label, s.Regret(), s.Crossings, alone.Best.Regret, alone.TrueViolations)
		}
	}
}

func TestRefusalsNameEveryMethod(t *testing.T) {
	_, err := New(t.Context(), Config{Problem: "beamline", Entrants: entrants("safe-linebo", "cma-es", "safeopt")})
	if !errors.Is(err, ErrUnsafe) || !strings.Contains(err.Error(), "cma-es cannot") || !strings.Contains(err.Error(), "safeopt cannot") {
		t.Errorf("got %v", err)
	}
}

func TestEveryProblemHasRivals(t *testing.T) {
	for _, entry := range builtin.Names() {
		r, err := New(t.Context(), Config{Problem: entry.Name})
		if err != nil {
			t.Fatalf("%s: %v", entry.Name, err)
		}
		// Only two methods take several objectives.
		def, _ := builtin.New(entry.Name, 0)
		if !def.Problem.Several() && len(r.lanes) != MaxEntrants {
			t.Errorf("%s has %d entrants", entry.Name, len(r.lanes))
		}
	}
}

func TestAnAbandonedRaceEndsItsRuns(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	r, err := New(ctx, Config{Problem: "branin", Entrants: entrants("sobol", "random")})
	if err != nil {
		t.Fatal(err)
	}
	r.Step()
	cancel()
	for _, l := range r.lanes {
		if summary, err := l.run.Wait(); err != nil || summary.Evaluations != 1 {
			t.Errorf("%s ended after %d measurements: %v", l.Label, summary.Evaluations, err)
		}
	}
}

func TestEqualsShareAPlaceAndNoBestComesLast(t *testing.T) {
	var b Board
	for _, regret := range []float64{math.NaN(), 2, 1, 1} {
		b.Standings = append(b.Standings, Standing{Regrets: []float64{regret}})
	}
	if places := []int{b.Place(0), b.Place(1), b.Place(2), b.Place(3)}; !slices.Equal(places, []int{4, 3, 1, 1}) {
		t.Errorf("places are %v", places)
	}
}
