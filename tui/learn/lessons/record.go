package lessons

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
)

// Step is a run just before a measurement, and why that point was chosen. A run's last step has
// no next point, and sums the run up.
type Step struct {
	*sessions.Snapshot
	Why string
}

// BestReading is the best reading within the limits so far, or NaN.
func (s Step) BestReading() float64 { return bestReading(s.Snapshot) }

// Record makes the chapter's runs and returns the steps of each.
func (c Chapter) Record(ctx context.Context) ([][]Step, error) {
	tracks := make([][]Step, len(c.Runs))
	for i, run := range c.Runs {
		var err error
		tracks[i], err = c.play(ctx, run)
		if err != nil {
			return nil, fmt.Errorf("the run %q of the chapter %q failed: %w", run.Label, c.Title, err)
		}
	}
	return tracks, nil
}

// play acts as an operator who approves every step, and keeps what was on the screen each time.
func (c Chapter) play(ctx context.Context, r Run) (steps []Step, err error) {
	def := *c.Problem
	def.Problem.Track = r.Track
	run, err := sessions.Start(sessions.Config{
		Definition: &def, Method: r.Method, Settings: r.Given(), Budget: c.Steps, Seed: c.Seed, Attended: true, Approval: true,
	})
	if err != nil {
		return nil, err
	}
	client, wanted := run.Attach(), c.looks()
	client.Plot(wanted...)
	defer func() {
		client.Send(sessions.Stop{})
		_, fault := run.Wait()
		err = errors.Join(err, fault)
	}()
	for approved, continued := -1, -1; ; {
		var s *sessions.Snapshot
		select {
		case s = <-client.Snapshots():
		case <-ctx.Done():
			return nil, ctx.Err()
		}
		switch {
		case s == nil:
			return nil, errors.New("it stopped early")
		case slices.ContainsFunc(wanted, func(l plots.Request) bool { return s.Plots[l] == nil || s.Plots[l].Evaluations != s.Evaluations }):
			// The pictures have yet to catch up.
		case s.State == sessions.Finished:
			return append(steps, Step{s, r.why(s)}), nil
		case s.State.Held() && s.Evaluations != continued:
			// A crossed limit pauses the run.
			continued = s.Evaluations
			client.Send(sessions.Continue{})
		case s.State == sessions.AwaitingApproval && s.Next.ID != approved:
			approved, steps = s.Next.ID, append(steps, Step{s, r.why(s)})
			client.Send(sessions.Approve{ID: approved})
		}
	}
}

// looks holds what each picture needs, fine enough for a projector.
var looks = map[Picture]plots.Request{
	Section:   {Kind: plots.SectionKind, W: 257, Truth: true},
	Line:      {Kind: plots.TruthKind},
	Limit:     {Kind: plots.TruthKind},
	Landscape: {Kind: plots.EmbeddingKind},
	Map:       {Kind: plots.MapKind, Y: 1, W: 64, H: 48, Truth: true},
	Tree:      {Kind: plots.TreeKind},
	Embedding: {Kind: plots.EmbeddingKind},
}

func (c Chapter) looks() (list []plots.Request) {
	for _, picture := range c.Pictures {
		if picture == Cells || picture == Bounds {
			list = append(list, looks[Tree], looks[Section])
		} else if picture != Progress {
			list = append(list, looks[picture])
		}
	}
	return list
}

// Recorded returns the step's picture of a kind, at whatever size it was recorded. It is never nil.
func (s Step) Recorded(kind plots.Kind) *plots.Plot {
	for look, picture := range s.Plots {
		if look.Kind == kind {
			return picture
		}
	}
	return &plots.Plot{}
}

func tree(s *sessions.Snapshot) *engine.Tree {
	return Step{Snapshot: s}.Recorded(plots.TreeKind).Tree
}

func embedding(s *sessions.Snapshot) *engine.Embedding {
	return Step{Snapshot: s}.Recorded(plots.EmbeddingKind).Embedding
}
