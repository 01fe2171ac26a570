package sessions

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// lookAhead is how many steps of a walk are checked before it begins. Each step is checked again,
// with the newest model, before it is sent.
const lookAhead = 500

// router finds ways between settings that keep to the step limits and, in a safe run, to points
// known to be safe.
type router struct {
	space  engine.Space
	visits []visit
	byHand bool
	// ranges may be left only by a knob that is outside at present, and is coming nearer.
	ranges  Ranges
	present engine.Point
	// safe is the model's verdict; nil if the run is not a safe one.
	safe func(engine.Point) bool
}

// route is the points to head for in turn, and the number of measurements that it takes.
type route struct {
	stops []stop
	steps int
}

type stop struct {
	x engine.Point
	// retraced is true if an earlier measurement, not the model, vouches for x.
	retraced bool
}

// find returns a way to the goal: straight, else by one of the waypoints, else over points already
// measured within the limits. It returns nil if none is known to be safe.
func (r *router) find(ctx context.Context, from engine.Point, goal stop, waypoints ...engine.Point) *route {
	if !r.passable(goal) || r.ranges.outside(nil, goal.x) >= 0 {
		return nil
	}
	if way := r.join(from, goal); way != nil || r.safe == nil {
		return way
	}
	waypoints = slices.DeleteFunc(slices.Clone(waypoints), func(x engine.Point) bool { return x == nil })
	for _, x := range waypoints {
		if via := (stop{x: x}); !slices.Equal(x, from) && r.passable(via) {
			if way := r.join(from, via, goal); way != nil {
				return way
			}
		}
	}
	if stops := r.retrace(ctx, from, goal.x); stops != nil {
		return r.join(from, append(stops, goal)...)
	}
	if x := r.nearestFoothold(goal.x); x != nil {
		waypoints = append(waypoints, x)
	}
	for _, x := range waypoints {
		if via := (stop{x, r.measuredWithin(x)}); r.passable(via) && r.join(x, goal) != nil {
			if stops := r.retrace(ctx, from, x); stops != nil {
				return r.join(from, append(stops, via, goal)...)
			}
		}
	}
	return nil
}

// toward is the next setting of a walk to a point more than a step away, or nil if there is none.
func (r *router) toward(from, to engine.Point) engine.Point {
	x := stepToward(r.space, from, to)
	if x != nil && r.byHand {
		return dialStep(r.space, from, x)
	}
	return x
}

// passable reports whether a point may be sent now.
func (r *router) passable(s stop) bool {
	return r.ranges.outside(r.present, s.x) < 0 && (r.safe == nil || s.retraced || r.safe(s.x))
}

// join walks straight from stop to stop, and returns nil if a point between them is not passable.
func (r *router) join(from engine.Point, stops ...stop) *route {
	way := &route{stops: stops}
	for _, next := range stops {
		for ; !oneStep(r.space, from, next.x); way.steps++ {
			if way.steps >= lookAhead {
				return way
			}
			if from = r.toward(from, next.x); from == nil || !r.passable(stop{x: from}) {
				return nil
			}
		}
		from = next.x
		way.steps++
	}
	return way
}

// advance takes the first step of a route, and returns what is left of it. It fails if the step is
// no longer known to be safe.
func (r *router) advance(from engine.Point, stops []stop) (x engine.Point, rest []stop, ok bool) {
	if next := stops[0]; oneStep(r.space, from, next.x) {
		return next.x, stops[1:], r.passable(next)
	}
	x = r.toward(from, stops[0].x)
	return x, stops, x != nil && r.passable(stop{x: x})
}

// measuredWithin reports whether the newest measurement at x kept every limit.
func (r *router) measuredWithin(x engine.Point) bool {
	for i := len(r.visits) - 1; i >= 0; i-- {
		if slices.Equal(r.visits[i].x, x) && !r.visits[i].excluded {
			return r.visits[i].within
		}
	}
	return false
}

// retrace searches breadth first for the fewest measured points that lead from one setting to
// within a step of another. It returns nil if there is no such chain.
func (r *router) retrace(ctx context.Context, from, to engine.Point) []stop {
	type node struct {
		x      engine.Point
		parent int
	}
	unseen := r.footholds()
	queue := []node{{from, -1}}
	for i := 0; i < len(queue) && ctx.Err() == nil; i++ {
		here := queue[i].x
		if oneStep(r.space, here, to) {
			stops := []stop{}
			for ; i > 0; i = queue[i].parent {
				stops = append(stops, stop{queue[i].x, true})
			}
			slices.Reverse(stops)
			return stops
		}
		unseen = slices.DeleteFunc(unseen, func(x engine.Point) bool {
			near := oneStep(r.space, here, x)
			if near {
				queue = append(queue, node{x, i})
			}
			return near
		})
	}
	return nil
}

// nearestFoothold returns the foothold nearest to x in the unit cube, or nil if there is none.
func (r *router) nearestFoothold(x engine.Point) (nearest engine.Point) {
	u, least := r.space.Encode(x), math.Inf(1)
	for _, foothold := range r.footholds() {
		if distance := floats.Distance(u, r.space.Encode(foothold), 2); distance < least {
			nearest, least = foothold, distance
		}
	}
	return nearest
}

// footholds lists the settings whose newest measurement kept every limit, newest first.
func (r *router) footholds() []engine.Point {
	var points []engine.Point
	seen := map[uint64]bool{}
	for _, v := range slices.Backward(r.visits) {
		if v.excluded || r.ranges.outside(r.present, v.x) >= 0 {
			continue
		}
		// A collision of keys can only leave a point out.
		key := pointKey(v.x)
		if !seen[key] && v.within {
			points = append(points, v.x)
		}
		seen[key] = true
	}
	return points
}

// pointKey is a hash of settings.
func pointKey(point engine.Point) (key uint64) {
	for _, x := range point {
		key = (key ^ key>>29 ^ math.Float64bits(x+0)) * 0x9e3779b97f4a7c15
	}
	return key
}
