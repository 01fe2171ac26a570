package learn

import (
	"context"
	"fmt"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/figure"
	"github.com/vernier/vernier/tui/learn/sandbox"
)

// canSave reports whether the screen shows pictures, and no prompt has a use for the key.
func (s *screen) canSave() bool {
	if s.showing == playPage {
		return !s.working && !s.box.Stale() && !s.box.prompt.open()
	}
	return s.showing == chapterPage && s.runs != nil
}

// save writes the step's pictures to files, unless those would be a server's.
func (s *screen) save() tea.Cmd {
	switch {
	case !s.local:
		s.saved = "Nothing is saved over ssh: run vernier learn at your own computer."
		return nil
	case s.showing == playPage:
		return figure.Draw(s.box.drawPanels).Save(sandbox.Name, s.box.Method, s.box.Step.Evaluations)
	}
	return figure.Draw(s.drawRuns).Save(s.lessons[s.lesson].Name, s.chapter+1, "step", s.step+1)
}

// drawSaved puts what became of the last picture in place of the keys.
func (s *screen) drawSaved(page canvas.Canvas) {
	if s.saved != "" {
		eraseKeys(page)
		page.Text(0, page.H-1, string(s.saved), canvas.Warn|canvas.Bold)
	}
}

func eraseKeys(page canvas.Canvas) { page.Fill(0, page.H-1, page.W, ' ', canvas.Plain) }

// readingTime is the least time for which an animation shows a chapter's opening words, and its conclusion.
const readingTime = 5 * time.Second

// Animate plays a lesson into an animation: one chapter, counted from 1, or with 0 all of them.
func Animate(ctx context.Context, name string, chapter int, pace time.Duration, to figure.Animation) error {
	s, err := newScreen(ctx, name, false)
	if err != nil {
		return err
	}
	chapters := s.lessons[s.lesson].Chapters
	if chapter < 0 || chapter > len(chapters) {
		return fmt.Errorf("the lesson %s has no chapter %d: choose one from 1 to %d", name, chapter, len(chapters))
	}
	for s.chapter = range chapters {
		if chapter != 0 && s.chapter != chapter-1 {
			continue
		}
		if s.runs, err = s.current().Record(ctx); err != nil {
			return err
		}
		for _, s.step = range figure.Sample(s.lastStep(), playedSteps) {
			stay := pace
			if s.step == 0 || s.step == s.lastStep() {
				stay = max(pace, readingTime)
			}
			to.Add(func(page canvas.Canvas) { s.drawLesson(page); eraseKeys(page) }, stay)
		}
	}
	return nil
}

// AnimateSandbox plays the steps of a sandbox's transcript into an animation.
func AnimateSandbox(ctx context.Context, box sandbox.Sandbox, pace time.Duration, to figure.Animation) error {
	states, err := box.FirstSteps(ctx)
	for i, state := range states {
		if i == len(states)-1 {
			pace = max(pace, readingTime)
		}
		shown := sandboxPage{Sandbox: state}
		to.Add(func(page canvas.Canvas) { shown.draw(page); eraseKeys(page) }, pace)
	}
	return err
}
