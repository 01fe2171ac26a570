// Package sandbox holds what `vernier learn sandbox` lets a user do: pick a function and a method, step, change
// settings, place points and play a game. It draws nothing.
package sandbox

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/engine/search"
	"github.com/vernier/vernier/sessions/dryrun"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/learn/lessons"
)

// Name is what `vernier learn` takes for the sandbox.
const Name = "sandbox"

// mostMeasurements is how far a run may go, beyond a lesson's own length. It bounds the work of a key.
const mostMeasurements = 40

// defaults make the methods easy to follow: the band decides, the model comes early, cells are halved, and lines
// cross the whole box.
var defaults = engine.Settings{"acquisition": "ucb", "initial": "3", "children": "2", "reach": "100", "excursion": "0"}

// Sandbox is a run at one step. It is a value: a copy can be changed, or worked out, beside the original.
// After a change it is Stale, and must be worked out before the next.
type Sandbox struct {
	Function *Function
	Method   string
	// Chapter and Step are what Work has made: the pictures, and the run with the reason for its next point.
	Chapter lessons.Chapter
	Step    lessons.Step
	// Passed is the step whose point the user has just measured another in place of, if its Snapshot is not nil.
	Passed lessons.Step
	Game   Game

	// settings may hold some that the method does not take. They are kept for the next one. initial holds those
	// that the sandbox began with.
	settings, initial engine.Settings
	changes           changes
	seed              uint64
	moves             []dryrun.Move
}

// New opens a sandbox. The method may be empty, and so may the settings, which it must take.
func New(f *Function, method string, settings engine.Settings, seed uint64) (Sandbox, error) {
	s := Sandbox{Method: "bo", settings: maps.Clone(defaults), seed: seed}
	maps.Copy(s.settings, settings)
	s.initial = s.settings
	s.SetFunction(f)
	if method != "" && method != methods.Auto {
		if err := s.SetMethod(method); err != nil {
			return s, err
		}
	}
	spec, _ := methods.Find(s.Method)
	return s, methods.CheckSettings(spec, settings)
}

// FromLesson opens a sandbox on one of a chapter's runs, at the last of its steps so far.
func FromLesson(chapter lessons.Chapter, run lessons.Run, steps []lessons.Step) Sandbox {
	def, now := *chapter.Problem, steps[len(steps)-1]
	def.Problem.Track, chapter.Problem = run.Track, &def
	s := Sandbox{Function: survey(chapter), Method: run.Method, settings: run.Given(), initial: run.Given(), seed: chapter.Seed}
	if chapter.Range == [2]float64{} && s.Function.samples != nil {
		s.Function.framed()
	}
	s.changes = unchanged(s.Function)
	for _, step := range steps[:now.Evaluations] {
		s.moves = append(s.moves, dryrun.Proposed(step.Snapshot))
	}
	return s
}

// Stale reports whether the sandbox has changed since Work.
func (s *Sandbox) Stale() bool { return s.Step.Snapshot == nil }

// Slow reports whether Work may take a second, and not milliseconds. Only some lessons have the knobs for that.
func (s *Sandbox) Slow() bool { return len(s.Function.Space()) > 2 }

// Measured counts the run's measurements, even while the sandbox is stale.
func (s *Sandbox) Measured() int { return len(s.moves) }

// Seed is the seed of the noise and of the method.
func (s *Sandbox) Seed() uint64 { return s.seed }

func (s *Sandbox) setMoves(moves []dryrun.Move) {
	s.moves, s.Step, s.Passed = slices.Clip(moves), lessons.Step{}, lessons.Step{}
}

func (s *Sandbox) budget() int {
	return cmp.Or(s.Game.Rounds, s.Function.Chapter.Steps+mostMeasurements)
}

// Forward measures the method's next point.
func (s *Sandbox) Forward() error {
	if s.Step.Next == nil {
		return errors.New("the method has no next point")
	}
	return s.add(dryrun.Proposed(s.Step.Snapshot))
}

// Place measures the user's point in place of the method's. In a game the method then has its turn.
func (s *Sandbox) Place(x engine.Point) error {
	passed := s.Step
	err := s.add(dryrun.Move{X: s.Function.Space().Round(x), Why: "your point", Purpose: record.OwnPoint, Best: passed.Best})
	if err == nil && s.Game.On() {
		s.Game.takeTurn()
	} else if err == nil && passed.Next != nil {
		s.Passed = passed
	}
	return err
}

func (s *Sandbox) add(move dryrun.Move) error {
	if len(s.moves) >= s.budget() {
		return fmt.Errorf("this run is at its end, after %d measurements: step back, or restart", len(s.moves))
	}
	s.setMoves(append(s.moves, move))
	return nil
}

// Back takes the last measurement back.
func (s *Sandbox) Back() {
	if n := len(s.moves); n > 0 {
		s.setMoves(s.moves[:n-1])
	}
}

// Restart takes all measurements back, and ends a game.
func (s *Sandbox) Restart() {
	s.Game = Game{}
	s.setMoves(nil)
}

// SetFunction begins again on another function. What a lesson had set for its own is dropped.
func (s *Sandbox) SetFunction(f *Function) {
	if s.Function != nil && s.Function.Chapter.Runs != nil {
		s.settings, s.initial = defaults, defaults
	}
	s.Function, s.changes = f, unchanged(f)
	s.Restart()
	if spec, _ := methods.Find(s.Method); f.problem().Safe && !spec.Abilities.Safe {
		s.Method = safeMethod
	} else if !s.suits(spec) || spec.Abilities.Safe && len(f.problem().Constraints) == 0 {
		s.Method = "bo"
	}
}

// Methods lists those that suit the function.
func (s *Sandbox) Methods() []engine.Spec {
	return slices.DeleteFunc(methods.All(), func(spec engine.Spec) bool { return !s.suits(spec) })
}

// suits leaves out the methods for several readings, and leaves the embeddings to the lesson whose function has knobs to spare.
func (s Sandbox) suits(spec engine.Spec) bool {
	if spec.Abilities.Several || spec.Name == search.Composite.Name {
		return false
	}
	s.Method, s.changes.limited = spec.Name, true
	offers, err := s.offers()
	return err == nil && (!offers.Has(plots.EmbeddingKind) || slices.Contains(s.Function.Chapter.Pictures, lessons.Landscape))
}

// SetMethod hands the run to another method. A safe one gets a limit, if there is none.
func (s *Sandbox) SetMethod(name string) error {
	spec, err := methods.Find(name)
	if err != nil {
		return err
	}
	if !s.suits(spec) {
		var names []string
		for _, spec := range s.Methods() {
			names = append(names, spec.Name)
		}
		return fmt.Errorf("%s does not suit this function: use one of %s", name, strings.Join(names, ", "))
	}
	s.Method = name
	if spec.Abilities.Safe && !s.changes.limited {
		s.changes.limited = true
		s.Restart()
	}
	s.reconsider()
	return nil
}

// Models reports whether the method learns from any point. A tree or a simplex can use only those that it chose.
func (s *Sandbox) Models() bool {
	offers, _ := s.offers()
	return offers.Has(plots.SectionKind|plots.EmbeddingKind) && !offers.Has(plots.TreeKind)
}

// reconsider follows a change. A method that Models keeps the points. Any other chooses its own again, as many as before.
func (s *Sandbox) reconsider() {
	moves, keep := slices.Clone(s.moves), s.Models()
	for i := range moves {
		if !keep && moves[i].Purpose != record.OwnPoint {
			moves[i] = dryrun.Move{}
		}
	}
	s.setMoves(moves)
}

// run is the sandbox as package dryrun takes it.
func (s *Sandbox) run() dryrun.Run {
	spec, _ := methods.Find(s.Method)
	settings := maps.Clone(s.settings)
	maps.DeleteFunc(settings, func(key, value string) bool { return methods.CheckSettings(spec, engine.Settings{key: value}) != nil })
	return dryrun.Run{
		Definition: s.changes.apply(s.Function, spec.Abilities.Safe), Method: s.Method, Settings: settings,
		Budget: s.budget(), Seed: s.seed, Moves: s.moves,
	}
}

// offers lists the plots of the method, or says why it cannot run.
func (s *Sandbox) offers() (plots.Kind, error) {
	run := s.run()
	plan, err := methods.Choose(run.Method, run.Definition.Problem.Task(run.Budget, run.Seed), run.Settings)
	if err != nil {
		return 0, err
	}
	method, err := plan.New()
	return plots.Offered(method, run.Definition.Truth), err
}

// Work works out the Chapter and the Step.
func (s Sandbox) Work(ctx context.Context) (Sandbox, error) {
	run, wanted := s.run(), requests(s.Function.Space())
	snapshot, made, err := run.Play(ctx, wanted)
	if err != nil {
		return s, err
	}
	s.moves, s.Step, s.Chapter = made, lessons.Step{Snapshot: snapshot}, s.Function.Chapter
	s.Step.Why, s.Chapter.Problem, s.Chapter.Pictures = explain(s.Step), run.Definition, s.pictures()
	if s.Game.On() {
		err = s.Game.work(ctx, run, wanted)
	}
	return s, err
}

// requests lists the plots that pictures may need.
func requests(space engine.Space) []plots.Request {
	// A map of this size costs a third of a lesson's, and is as fine as that of a run's screen.
	ground := plots.Request{Kind: plots.MapKind, Y: 1, W: 37, H: 25, Truth: true}
	if len(space) == 1 {
		ground = plots.Request{Kind: plots.SectionKind, W: cmp.Or(space[0].Count(), 257), Truth: true}
	}
	return []plots.Request{ground, {Kind: plots.TreeKind}, {Kind: plots.TruthKind}, {Kind: plots.EmbeddingKind}}
}

// pictures chooses the views of the step, the most needed first.
func (s *Sandbox) pictures() (list []lessons.Picture) {
	step, knobs := s.Step, len(s.Function.Space())
	switch {
	case step.Offers.Has(plots.EmbeddingKind):
		return []lessons.Picture{lessons.Landscape, lessons.Embedding}
	case step.Offers.Has(plots.TreeKind) && knobs == 1 && (s.Method == "gp-oo" || s.Method == "doo"):
		return []lessons.Picture{lessons.Bounds, lessons.Tree}
	case step.Offers.Has(plots.TreeKind):
		return []lessons.Picture{lessons.Cells, lessons.Tree}
	case knobs > 1 && s.Function.Chapter.RegretRange != [2]float64{}:
		return []lessons.Picture{lessons.Progress, lessons.Line, lessons.Map}
	case knobs > 1 && step.Line != nil:
		return []lessons.Picture{lessons.Map, lessons.Line}
	case step.Line != nil && s.Function.Chapter.LimitRange != [2]float64{}:
		return []lessons.Picture{lessons.Limit, lessons.Line}
	case step.Line != nil && (step.Problem.Safe || step.Settings.AsPublished()):
		return []lessons.Picture{lessons.Line}
	}
	return []lessons.Picture{s.Ground()}
}

// Ground is the picture of the readings, and of the model if there is one, that tells nothing of the method's next point.
func (s *Sandbox) Ground() lessons.Picture {
	if len(s.Function.Space()) > 1 {
		return lessons.Map
	}
	return lessons.Section
}
