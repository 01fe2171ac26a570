package sandbox

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/dryrun"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/learn/lessons"
	"github.com/vernier/vernier/tui/plot"
)

// roundsPerKnob is short enough that neither side can simply cover the range.
const roundsPerKnob = 8

// Game is the user against the method. Each has the same number of measurements, and sees only their own.
type Game struct {
	// Rounds is 0 if there is no game.
	Rounds int
	// Rival is the method's run.
	Rival lessons.Step
	moves []dryrun.Move
}

// On reports whether there is a game, finished or not.
func (g *Game) On() bool { return g.Rounds > 0 }

// Play begins a game. Any limit and noise stay as they are.
func (s *Sandbox) Play() {
	s.Restart()
	s.Game.Rounds = roundsPerKnob * len(s.Function.Space())
}

// Playing reports whether a game is under way.
func (s *Sandbox) Playing() bool { return len(s.moves) < s.Game.Rounds }

func (g *Game) takeTurn() {
	if g.Rival.Next != nil {
		g.moves = append(slices.Clip(g.moves), dryrun.Proposed(g.Rival.Snapshot))
	}
}

// work plays the method's side of the user's run. Its pictures are needed only at the end.
func (g *Game) work(ctx context.Context, run dryrun.Run, wanted []plots.Request) (err error) {
	if len(run.Moves) < g.Rounds {
		wanted = nil
	}
	run.Moves = g.moves
	g.Rival.Snapshot, _, err = run.Play(ctx, wanted)
	return err
}

// score is the true value where a side had its best reading, so that lucky noise wins nothing. It is NaN without one.
func (s *Sandbox) score(side lessons.Step) float64 {
	for _, m := range side.Measurements {
		if !m.Crossed && m.Objective == side.BestReading() {
			return s.Chapter.Problem.Truth.Readings(m.X)[side.Problem.Objective.Name]
		}
	}
	return math.NaN()
}

// Verdict says who has won a finished game: the side that crossed the limit less often, or else that with the better
// score, as far as the scores are written.
func (s *Sandbox) Verdict() string {
	const digits = 4
	you, rival := s.Step, s.Game.Rival
	yours, its := s.score(you), s.score(rival)
	text := fmt.Sprintf("Your best point is truly worth %s, and that of %s %s.", plot.Number(yours, digits), s.Method, plot.Number(its, digits))
	won := you.Problem.Objective.Orient(yours) < you.Problem.Objective.Orient(its) || !engine.Finite(its)
	switch {
	case you.Violations != rival.Violations:
		won = you.Violations < rival.Violations
		text = fmt.Sprintf("Crossings of the limit count first: %d by you, and %d by %s. %s", you.Violations, rival.Violations, s.Method, text)
	case plot.Number(yours, digits) == plot.Number(its, digits):
		return "A draw. " + text
	}
	if won {
		return "You win. " + text
	}
	return "You lose. " + text
}
