package guard

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

// lookAhead is how many steps of a walk are checked before it begins. Each step is checked again,
// with the newest model, before it is sent.
const lookAhead = 500

// Router finds ways between settings that keep to the rules, the step limits and, in a safe run, to points
// known to be safe.
type Router struct {
	Space  engine.Space
	Rules  engine.Rules
	Trials record.Trials
	// ByHand is true if a person sets the knobs.
	ByHand bool
	// Ranges may be left only by a knob that is outside at Present, and is coming nearer.
	Ranges  record.Ranges
	Present engine.Point
	// Safe is the model's verdict; nil if the run is not a safe one.
	Safe func(engine.Point) bool
}

// Route is the points to head for in turn, and the number of measurements that it takes.
type Route struct {
	Stops []record.Stop
	Steps int
}

// Find returns a way to the goal: straight, else by one of the waypoints, else over points already
// measured within the limits. It returns nil if none is known to be safe.
func (r *Router) Find(ctx context.Context, from engine.Point, goal record.Stop, waypoints ...engine.Point) *Route {
	if !r.Passable(goal) || !r.Ranges.Allow(nil, goal.X) {
		return nil
	}
	if way := r.Join(from, goal); way != nil || r.Safe == nil && len(r.Rules) == 0 {
		return way
	}
	waypoints = slices.DeleteFunc(slices.Clone(waypoints), func(x engine.Point) bool { return x == nil })
	for _, x := range waypoints {
		if via := (record.Stop{X: x}); !slices.Equal(x, from) && r.Passable(via) {
			if way := r.Join(from, via, goal); way != nil {
				return way
			}
		}
	}
	if stops := r.retrace(ctx, from, goal.X); stops != nil {
		return r.Join(from, append(stops, goal)...)
	}
	if x := r.NearestKept(goal.X); x != nil {
		waypoints = append(waypoints, x)
	}
	for _, x := range waypoints {
		if via := (record.Stop{X: x, Retraced: r.Trials.Kept(x)}); r.Passable(via) && r.Join(x, goal) != nil {
			if stops := r.retrace(ctx, from, x); stops != nil {
				return r.Join(from, append(stops, via, goal)...)
			}
		}
	}
	return nil
}

// Toward is the next setting of a walk to a point more than a step away, or nil if there is none.
func (r *Router) Toward(from, to engine.Point) engine.Point {
	x := stepToward(r.Space, from, to)
	if x != nil && r.ByHand {
		x = RoundStepForHand(r.Space, from, x)
	}
	if x != nil && r.Space.Conditional() {
		x = r.settleConditions(from, x, to)
	}
	if x != nil && !r.Rules.Hold(r.Space, x) {
		return r.stepWithinRules(from, x, to)
	}
	return x
}

// Passable reports whether a point may be sent now.
func (r *Router) Passable(s record.Stop) bool {
	return r.Ranges.Allow(r.Present, s.X) && r.Rules.Hold(r.Space, s.X) && (r.Safe == nil || s.Retraced || r.Safe(s.X))
}

// Join walks straight from stop to stop, and returns nil if a point between them is not passable.
func (r *Router) Join(from engine.Point, stops ...record.Stop) *Route {
	way := &Route{Stops: stops}
	for _, next := range stops {
		for ; !record.OneStep(r.Space, from, next.X); way.Steps++ {
			if way.Steps >= lookAhead {
				return way
			}
			from = r.Toward(from, next.X)
			if from == nil || !r.Passable(record.Stop{X: from}) {
				return nil
			}
		}
		from = next.X
		way.Steps++
	}
	return way
}

// Advance takes the first step of a route, and returns what is left of it. It fails if the step is
// no longer known to be safe.
func (r *Router) Advance(from engine.Point, stops []record.Stop) (x engine.Point, rest []record.Stop, ok bool) {
	if next := stops[0]; record.OneStep(r.Space, from, next.X) {
		return next.X, stops[1:], r.Passable(next)
	}
	x = r.Toward(from, stops[0].X)
	return x, stops, x != nil && r.Passable(record.Stop{X: x})
}

// retrace searches breadth first for the fewest measured points that lead from one setting to
// within a step of another. It returns nil if there is no such chain.
func (r *Router) retrace(ctx context.Context, from, to engine.Point) []record.Stop {
	type node struct {
		x      engine.Point
		parent int
	}
	unseen := r.keptSettings()
	queue := []node{{from, -1}}
	for i := 0; i < len(queue) && ctx.Err() == nil; i++ {
		here := queue[i].x
		if record.OneStep(r.Space, here, to) {
			stops := []record.Stop{}
			for ; i > 0; i = queue[i].parent {
				stops = append(stops, record.Stop{X: queue[i].x, Retraced: true})
			}
			slices.Reverse(stops)
			return stops
		}
		unseen = slices.DeleteFunc(unseen, func(x engine.Point) bool {
			near := record.OneStep(r.Space, here, x)
			if near {
				queue = append(queue, node{x, i})
			}
			return near
		})
	}
	return nil
}

// NearestKept returns the setting that kept every limit and lies nearest to x in the unit cube,
// or nil if there is none.
func (r *Router) NearestKept(x engine.Point) (nearest engine.Point) {
	u, least := r.Space.Encode(x), math.Inf(1)
	for _, kept := range r.keptSettings() {
		if distance := floats.Distance(u, r.Space.Encode(kept), 2); distance < least {
			nearest, least = kept, distance
		}
	}
	return nearest
}

// keptSettings lists the settings whose newest measurement kept every limit, newest first.
func (r *Router) keptSettings() []engine.Point {
	var points []engine.Point
	seen := map[uint64]bool{}
	for _, t := range slices.Backward(r.Trials) {
		if !t.Counts() || !r.Ranges.Allow(r.Present, t.X) || !r.Rules.Hold(r.Space, t.X) {
			continue
		}
		// A collision of keys can only leave a point out.
		key := record.Key(t.X)
		if !seen[key] && t.Within {
			points = append(points, t.X)
		}
		seen[key] = true
	}
	return points
}

// CountSteps is the length of the straight walk from stop to stop, or 0 if max_step allows none.
func CountSteps(space engine.Space, from engine.Point, stops ...record.Stop) int {
	if route := (&Router{Space: space}).Join(from, stops...); route != nil {
		return route.Steps
	}
	return 0
}
