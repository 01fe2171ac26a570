package sessions

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/sessions/journal"
)

// Review is a record with all that was done to the run, for a report.
type Review struct {
	*Record
	// Began and Ended are the first and last times in the journal; zero if it has none.
	Began, Ended time.Time
	// Actions holds the changes and notes, and also the pauses, approvals and the like.
	Actions []Change
}

// LoadReview is Load for a report.
func LoadReview(path string) (*Review, error) {
	r := &reviewer{loader: loader{path: path}}
	notice, err := journal.Read(path, r)
	if err != nil {
		return nil, err
	}
	r.review.Record = &Record{r.finish(notice)}
	r.review.Began = r.record.header.Time
	return &r.review, nil
}

type reviewer struct {
	loader
	review Review
}

func (r *reviewer) Entry(e journal.Entry) error {
	c, logged := r.record, len(r.record.logbook)
	if err := r.loader.Entry(e); err != nil {
		return err
	}
	r.review.Ended = cmp.Or(e.Time, r.review.Ended)
	r.review.Actions = append(r.review.Actions, c.logbook[logged:]...)
	told := []journal.Kind{journal.Approval, journal.Budget, journal.Parallel, journal.Action}
	if slices.Contains(told, e.Kind) || e.Kind == journal.Reject && e.Who == operator {
		r.review.Actions = append(r.review.Actions, Change{len(c.measurements), e.Time, e.Kind, retell(e), Guest{Name: e.KeyName, Key: e.Key}})
	}
	return nil
}

// BoundsChanged reports whether the operator ever moved a limit or a range, or froze a knob.
func (c *Record) BoundsChanged() bool {
	return slices.ContainsFunc(c.logbook, func(change Change) bool {
		return change.Kind == journal.Limit || change.Kind == journal.Range || change.Kind == journal.Freeze
	})
}

// Limits are those that were in force when the measurement was taken.
func (m *Measurement) Limits() []engine.Limit { return m.limits }

// Portrait is the model as the whole record leaves it. It is empty if the method has none.
type Portrait struct {
	// Line is the last one searched, or nil.
	Line   *Line
	Slices []Slice
	// Weights are those of a Diagnosis. Sections go along Knobs, the weightiest first.
	Weights  []float64
	Knobs    []int
	Sections []*Section
}

// Portray rebuilds the model, and draws it through best, which may be nil, along so many of the
// weightiest knobs, and also along the one named, if there is one.
func (c *Record) Portray(ctx context.Context, best *Best, knobs int, named string) (p Portrait, err error) {
	defer recoverTo(&err, "the method")
	plan, err := methods.Choose(c.chosen, c.task, c.settings)
	if err != nil || len(c.measurements) == 0 {
		return p, err
	}
	m, s := new(model), c.scene(c.situation(plan, recommend(best, c.visits)), nil)
	if err := m.catchUp(ctx, s.situation); err != nil {
		return p, err
	}
	if err := p.drawLine(ctx, m, s); err != nil {
		return p, err
	}
	err = p.drawSections(ctx, m, s, knobs, named)
	return p, err
}

func (p *Portrait) drawLine(ctx context.Context, m *model, s *scene) error {
	for _, v := range slices.Backward(s.visits) {
		if v.line == nil || v.walk {
			continue
		}
		if err := m.retrace(ctx, s.situation, v.move); err != nil {
			return err
		}
		slice, err := m.slice(ctx)
		if slice != nil && err == nil {
			p.Line, p.Slices = viewLine(s.task.Space, slice), viewSlices(s.problem, s.task.Limits, slice)
		}
		return err
	}
	return nil
}

func (p *Portrait) drawSections(ctx context.Context, m *model, s *scene, most int, named string) error {
	diagnosis, err := s.diagnose(ctx, m)
	if diagnosis == nil || err != nil {
		return err
	}
	var knobs []int
	for k := range s.task.Space {
		if s.task.Space[k].Count() != 1 && s.task.Box.Low[k] < s.task.Box.High[k] {
			knobs = append(knobs, k)
		}
	}
	if len(diagnosis.Weights) == s.task.Dim() {
		p.Weights = diagnosis.Weights
		slices.SortStableFunc(knobs, func(a, b int) int { return cmp.Compare(p.Weights[b], p.Weights[a]) })
	}
	for rank, k := range knobs {
		if rank >= most && s.task.Space[k].Name != named {
			continue
		}
		section, err := s.drawSection(ctx, m, Look{X: k, W: 101})
		if section == nil || err != nil {
			return err
		}
		p.Knobs, p.Sections = append(p.Knobs, k), append(p.Sections, section)
	}
	return nil
}
