package sessions

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/sessions/journal"
)

// A safe run leans on imported rows only while its own readings bear them out, and while it can
// reach the best of them. Otherwise it sets them aside, and goes on from what it has measured.

const (
	// witnesses is how many of the nearest rows say what a reading should be.
	witnesses = 50
	// A reading contradicts them if it is nearer its limit by so many deviations, and also by this
	// share of the room that they promise.
	doubtDeviations = 4
	doubtShare      = 0.1
	// The shortest step of an approach is max_step halved so many times.
	approachHalvings = 5
)

// trustsImports reports whether a safe run's model still leans on imported rows.
func (c *record) trustsImports() bool { return c.task.Safe && c.imported > 0 && !c.importsAside }

func (c *record) applySetAside() {
	c.importsAside = true
	c.ownMeasurements()
	for i := range c.imported {
		c.measurements[i].Excluded = true
	}
	c.amended()
}

// setAside drops the imported rows from the model, and with them any step that they vouched for.
func (r *Run) setAside(why string) {
	if r.write(journal.Entry{Kind: journal.SetAside, Who: "guard", Why: why}) {
		r.logf(Warning, "%s", r.logbook[len(r.logbook)-1].Text)
		r.approvedLine, r.refusals, r.recommended = 0, 0, nil
		r.rethink()
	}
}

// contradiction says how the newest readings contradict the imported rows, or is empty. It judges
// the start, once its repeats give the noise, and any point that crossed a limit.
func (s *situation) contradiction(ctx context.Context) string {
	if !s.trustsImports || len(s.visits) == 0 {
		return ""
	}
	last := &s.visits[len(s.visits)-1]
	atStart := !slices.ContainsFunc(s.visits, func(v visit) bool { return !slices.Equal(v.x, s.start) })
	if last.within && !atStart {
		return ""
	}
	rows := s.nearestRows(last.u)
	for k, limit := range s.task.Limits {
		own := s.excessesAt(last, k)
		if len(own) == 0 || len(own) < 3 && limit.Noise != 0 && own[len(own)-1] <= 0 {
			continue
		}
		mean, noise := stat.Mean(own, nil), limit.Noise
		if len(own) >= 3 && !(noise > 0) {
			noise = stat.StdDev(own, nil)
		}
		if promised, ok := falsePromise(ctx, rows, k, last.u, mean, noise, len(own)); ok {
			return fmt.Sprintf("%s reads worse than they predict, by %.3g", limit.Name, mean-promised)
		}
	}
	return ""
}

// excessesAt lists the run's own readings of limit k at a visit's setting.
func (s *situation) excessesAt(at *visit, k int) (excesses []float64) {
	u := s.task.Space.Encode(at.x)
	for _, l := range s.lessons[len(s.imported):] {
		if o := &l.observation; l.rejected == nil && !l.excluded && engine.Finite(o.G[k]) &&
			(engine.SamePoint(o.X, at.u) || engine.SamePoint(o.Sent(), u)) {
			excesses = append(excesses, o.G[k])
		}
	}
	return excesses
}

// nearestRows lists the imported rows that the model is told, nearest first.
func (s *situation) nearestRows(u []float64) (rows []*engine.Observation) {
	distances, order := make([]float64, len(s.imported)), make([]int, len(s.imported))
	for i := range distances {
		distances[i] = floats.Distance(u, s.lessons[i].observation.X, 2)
	}
	floats.ArgsortStable(distances, order)
	for _, i := range order {
		if l := &s.lessons[i]; !l.excluded {
			rows = append(rows, &l.observation)
		}
	}
	return rows
}

// falsePromise returns the excess over limit k that the rows alone predict at u, and whether the mean
// of so many readings there is clearly worse. The noise of one reading is NaN if unknown.
func falsePromise(ctx context.Context, rows []*engine.Observation, k int, u []float64, mean, noise float64, count int) (float64, bool) {
	var xs [][]float64
	var ys []float64
	for _, o := range rows {
		if len(xs) < witnesses && engine.Finite(o.G[k]) {
			xs, ys = append(xs, o.X), append(ys, o.G[k])
		}
	}
	if len(ys) == 0 || mean <= slices.Min(ys) {
		return 0, false
	}
	scale := cmp.Or(max(slices.Max(ys)-slices.Min(ys), math.Abs(ys[0])), math.Abs(mean))
	noisePrior := gp.LogNormal{Median: scale / 30, Width: 2}
	if engine.Finite(noise) {
		noisePrior = gp.LogNormal{Median: max(noise, scale/1000), Width: 0.5}
	}
	length := math.Sqrt(float64(len(u))) / 3
	params, _, err := gp.Fit(ctx, gp.Params{
		Kernel: gp.Matern52, Lengthscales: slices.Repeat([]float64{length}, len(u)),
		Nugget: min(math.Pow(noisePrior.Median/scale, 2), 1), Outputs: []gp.Output{{Mean: stat.Mean(ys, nil), Scale: scale}},
	}, gp.Prior{
		Lengthscales: slices.Repeat([]gp.LogNormal{{Median: length, Width: 1, Min: 0.02, Max: 30 * length}}, len(u)),
		Nugget:       gp.LogNormal{Median: 1, Min: 1e-8, Max: 100},
		Outputs:      []gp.OutputPrior{{Scale: gp.LogNormal{Median: scale, Width: 0.5, Min: scale / 10, Max: scale * 10}, Noise: noisePrior}},
	}, 30, xs, ys)
	if err != nil {
		return 0, false
	}
	promised := gp.New(params, xs, ys).Predict(u)[0]
	spread := math.Hypot(promised.SD, params.Noise(0)/math.Sqrt(float64(count)))
	return promised.Mean, mean-promised.Mean > max(doubtDeviations*spread, doubtShare*math.Abs(promised.Mean))
}

// approach returns a step towards a recommendation that imported rows vouch for, but to which no
// whole way is known to be safe yet. Each measured step shows more of the way. It is nil if there
// is a whole way, or no safe step.
func (p *planner) approach() *offer {
	home := p.errand(regroup)
	if !p.trustsImports || p.best == nil || p.present == nil || p.find(p.router(&home), p.present, &home) != nil {
		return nil
	}
	x := p.router(&home).toward(p.present, home.goal)
	for halved := 0; halved <= approachHalvings && x != nil && !slices.Equal(x, p.present); halved++ {
		if p.isNew(x) {
			if step, err := p.step(journey{purpose: search, goal: x, proposal: engine.Proposal{Why: "approach the best imported point"}}); err == nil {
				return step
			}
		}
		x = p.halfway(x)
	}
	return nil
}

// isNew reports whether the run has neither sent x nor had it rejected.
func (p *planner) isNew(x engine.Point) bool {
	u := p.task.Space.Encode(x)
	return !slices.ContainsFunc(p.visits, func(v visit) bool { return slices.Equal(v.x, x) }) &&
		!slices.ContainsFunc(p.lessons, func(l lesson) bool { return engine.SamePoint(l.rejected, u) })
}

// halfway is the allowed setting midway between the present one and x.
func (p *planner) halfway(x engine.Point) engine.Point {
	space := p.task.Space
	u := space.Encode(p.present)
	for i, far := range space.Encode(x) {
		if space[i].Labels == nil {
			u[i] = (u[i] + far) / 2
		}
	}
	middle, _ := round(space, u, p.present)
	if p.byHand && middle != nil {
		return dialStep(space, p.present, middle)
	}
	return middle
}
