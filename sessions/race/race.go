// Package race runs a few methods on one built-in problem and seed, a measurement each in turn.
// Every lane is an ordinary run, with its guard, that keeps no journal.
package race

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
)

// MaxEntrants is as many curves as one plot can keep apart.
const MaxEntrants = 4

// Entrant is a method with its settings, and the Label under which it races.
type Entrant struct {
	Label, Method string
	Settings      engine.Settings
}

// Config describes a race.
type Config struct {
	Problem string
	// Entrants is empty for the usual rivals, among which safety is off where it has to be.
	Entrants []Entrant
	Seed     uint64
	// Budget is 0 for the problem's own.
	Budget int
	// AllowUnsafe turns safety off for the methods that a safe problem would refuse.
	AllowUnsafe bool
}

// Race is a race under way. One goroutine uses it at a time.
type Race struct {
	board Board
	lanes []*lane
}

// Board is the state of a race. Nothing in it is ever modified.
type Board struct {
	Problem string
	Seed    uint64
	// Limited is true if the problem has limits to cross.
	Limited      bool
	Step, Budget int
	Done         bool
	// Standings are in the order of entry.
	Standings []Standing
}

// Standing is how one method is doing.
type Standing struct {
	Label string
	// Unsafe is true if safety was turned off to let it race.
	Unsafe bool
	// Regrets holds the true regret of its recommendation after each measurement: NaN where it had
	// none, or one past a limit.
	Regrets []float64
	// Crossings counts the measurements that were truly past a limit.
	Crossings int
	// Seconds is the time that its turns have taken.
	Seconds float64
	// Ended says why it ended before its budget did; Failed, that this was an error.
	Ended  string
	Failed bool
}

// Regret is the newest regret, or NaN.
func (s *Standing) Regret() float64 {
	if len(s.Regrets) == 0 {
		return math.NaN()
	}
	return s.Regrets[len(s.Regrets)-1]
}

// Notes say what a reader must know to judge the figures.
func (s *Standing) Notes() (notes []string) {
	if s.Unsafe {
		notes = append(notes, "safety off")
	}
	if len(s.Regrets) > 0 && math.IsNaN(s.Regret()) {
		notes = append(notes, "no best within the limits")
	}
	if s.Ended != "" {
		notes = append(notes, fmt.Sprintf("ended at step %d: %s", len(s.Regrets), s.Ended))
	}
	return notes
}

func (b *Board) score(i int) float64 {
	if regret := b.Standings[i].Regret(); !math.IsNaN(regret) {
		return regret
	}
	return math.Inf(1)
}

// Order lists the indexes of the standings, least regret first.
func (b *Board) Order() (order []int) {
	for i := range b.Standings {
		order = append(order, i)
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(b.score(i), b.score(j)) })
	return order
}

// Place is the rank of standing i, from 1. Equals share a place.
func (b *Board) Place(i int) int {
	return 1 + slices.IndexFunc(b.Order(), func(j int) bool { return b.score(j) == b.score(i) })
}

// ErrUnsafe marks the refusal of a method that AllowUnsafe would let in.
var ErrUnsafe = errors.New("it would ignore the problem's safety limits")

// New checks every entrant, and measures nothing. The race holds its runs until ctx ends.
func New(ctx context.Context, config Config) (*Race, error) {
	def, err := builtin.New(config.Problem, config.Seed)
	if err != nil {
		return nil, err
	}
	budget := cmp.Or(config.Budget, def.Budget, sessions.DefaultBudget(&def.Problem))
	task := def.Problem.Task(budget, config.Seed)
	if len(config.Entrants) == 0 {
		config.Entrants, config.AllowUnsafe = Rivals(task), true
	}
	if n := len(config.Entrants); n < 2 || n > MaxEntrants {
		return nil, fmt.Errorf("a race takes 2 to %d different methods, not %d: write them as in --method linebo,cma-es", MaxEntrants, n)
	}
	r := &Race{board: Board{Problem: config.Problem, Seed: config.Seed, Budget: budget, Limited: len(task.Limits) > 0}}
	var refusals []error
	for _, entrant := range config.Entrants {
		l, err := newLane(ctx, *def, task, entrant, config.AllowUnsafe)
		if err != nil {
			refusals = append(refusals, fmt.Errorf("%s cannot race on %s: %w", entrant.Label, config.Problem, err))
		}
		r.lanes = append(r.lanes, l)
	}
	if refusals != nil {
		return nil, errors.Join(refusals...)
	}
	return r, nil
}

// Rivals are the method that auto would choose, two of other families, and chance: as many of those as
// take the problem.
func Rivals(task engine.Task) (entrants []Entrant) {
	enter := func(name string) {
		plan, err := methods.Choose(name, task, nil)
		task.Safe = false
		if err == nil && !slices.ContainsFunc(entrants, func(e Entrant) bool { return e.Method == plan.Spec.Name }) {
			entrants = append(entrants, Entrant{Label: plan.Spec.Name, Method: plan.Spec.Name})
		}
	}
	for _, name := range []string{methods.Auto, "linebo", "cma-es", "nelder-mead", "pareto", "safe-pareto"} {
		enter(name)
	}
	entrants = entrants[:min(len(entrants), MaxEntrants-1)]
	enter("random")
	return entrants
}

// Step gives each method one measurement. They take turns, so that none slows another's clock.
func (r *Race) Step() {
	for _, l := range r.lanes {
		l.step()
		r.board.Step = max(r.board.Step, len(l.Regrets))
	}
}

// Done reports whether every method has ended.
func (r *Race) Done() bool {
	return !slices.ContainsFunc(r.lanes, func(l *lane) bool { return !l.done })
}

// Board returns the state of the race.
func (r *Race) Board() *Board {
	board := r.board
	board.Done = r.Done()
	for _, l := range r.lanes {
		board.Standings = append(board.Standings, l.Standing)
	}
	return &board
}
