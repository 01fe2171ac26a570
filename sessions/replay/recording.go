package replay

import (
	"context"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
)

// Recording is a replay for a file. Where a screen's client shows what it has so far, this waits for the model.
type Recording struct{ p *player }

// Load reads a journal, even one that a run holds.
func Load(path string) (*Recording, error) {
	t, err := loadTimeline(path)
	if err != nil {
		return nil, err
	}
	return &Recording{&player{timeline: t, at: -1, cancel: func() {}}}, nil
}

// Length is the number of results, and so the last position.
func (r *Recording) Length() int { return r.p.length() }

// At returns the run as it stood with so many results in, and a function that works out any plot of that
// moment. The function serves until the next call of At.
func (r *Recording) At(ctx context.Context, position int) (*sessions.Snapshot, func(plots.Request) *plots.Plot) {
	p := r.p
	for p.seek(position); p.left != nil && p.err == nil && ctx.Err() == nil; {
		p.readTowards()
	}
	if p.left != nil {
		return p.snapshot(), func(plots.Request) *plots.Plot { return &plots.Plot{Failure: p.describeReading()} }
	}
	p.view = p.model.viewAt(p.timeline, p.at, nil)(ctx)
	return p.snapshot(), func(request plots.Request) *plots.Plot {
		if p.view.scene == nil {
			return &plots.Plot{Failure: p.view.warnings[0]}
		}
		drawn, _ := p.view.scene.Draw(ctx, &p.model.optimizer, []plots.Request{request}) // the plot holds any failure
		return drawn[request]
	}
}
