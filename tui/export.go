package tui

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/replay"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/figure"
	"github.com/vernier/vernier/tui/views"
)

// An animation of a replay shows at most mostFrames of its steps, and then the last for endStay.
const mostFrames, endStay = 100, 3 * time.Second

// exporter draws the views of a recorded run for a file.
type exporter struct {
	recording *replay.Recording
	// screen is never shown. It has the views, with nothing that they could act on.
	screen *model
	frame  views.Frame
}

// newExporter goes to the end of a journal, and chooses a view as views.Tabs.Choose does.
func newExporter(ctx context.Context, journal, view string) (*exporter, error) {
	recording, err := replay.Load(journal)
	if err != nil {
		return nil, err
	}
	if recording.Length() == 0 {
		return nil, errors.New("the run has no measurement to draw")
	}
	e := &exporter{recording: recording, screen: newModel(ctx, nil, Options{})}
	return e, e.screen.tabs.Choose(e.seek(ctx, recording.Length()), view)
}

func (e *exporter) seek(ctx context.Context, position int) *sessions.Snapshot {
	s, picture := e.recording.At(ctx, position)
	e.frame = views.Frame{Snapshot: s, Picture: picture}
	if n := len(s.Measurements); n > 0 {
		e.frame.Now = s.Measurements[n-1].Time
	}
	e.screen.run.snap = s
	e.screen.tabs.Follow(s)
	return s
}

// drawScreen draws the replay's screen without its keys.
func (e *exporter) drawScreen(c canvas.Canvas) {
	offered, front := e.screen.tabs.Offered(e.frame.Snapshot)
	header, c := c.Rows(1)
	drawHeader(e.frame.Snapshot, header, offered, front)
	e.frame.Theme = c.Theme
	offered[front].Draw(e.frame, e.screen.statusBar().draw(c))
}

// picture draws the view in front. It fails if the model gave that nothing to show.
func (e *exporter) picture() (picture figure.Picture, err error) {
	frame, front := e.frame, e.screen.tabs.Front(e.frame.Snapshot)
	if front.Name() == views.LineTab && frame.Line == nil {
		err = errors.New("no line is being searched")
	}
	frame.Picture = func(request plots.Request) *plots.Plot {
		plot := e.frame.Picture(request)
		if *plot == (plots.Plot{Evaluations: plot.Evaluations, Failure: plot.Failure}) {
			err = errors.New(cmp.Or(plot.Failure, "the run has too few results for a model to draw"))
		}
		return plot
	}
	picture = figure.Draw(func(c canvas.Canvas) {
		frame.Theme = c.Theme
		front.Draw(frame, c)
	})
	return picture, err
}

// DrawView draws one view of a journal's end.
func DrawView(ctx context.Context, journal, view string) (figure.Picture, error) {
	e, err := newExporter(ctx, journal, view)
	if err != nil {
		return figure.Picture{}, err
	}
	return e.picture()
}

// Animate plays a journal into an animation with one view in front. Each frame stays up for the pace. It begins
// once the view has something to show, since a slide at rest shows the first frame.
func Animate(ctx context.Context, journal, view string, pace time.Duration, to figure.Animation) error {
	e, err := newExporter(ctx, journal, view)
	if err != nil {
		return err
	}
	last, begun := e.recording.Length(), false
	for _, position := range figure.Sample(last, mostFrames) {
		s := e.seek(ctx, position)
		if err := ctx.Err(); err != nil {
			return err
		}
		if _, front := e.screen.tabs.Offered(s); !begun && front > 0 && position < last {
			if _, err := e.picture(); err != nil {
				continue
			}
		}
		begun, s.Pace, s.Replay.Playing = true, pace.Seconds(), true
		if position == last {
			pace = max(pace, endStay)
		}
		to.Add(e.drawScreen, pace)
	}
	return nil
}
