package learn

import (
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/learn/sandbox"
)

// poll is a lecturer's question to a class: where should the sandbox's next point go? Each step asks it anew.
type poll struct {
	// round is nil while nothing is asked. Answers belong to a round by its address.
	round *round
	// shown is true once the guesses, and the method's point, are on the screen. Only then are there guesses here.
	shown   bool
	guesses []engine.Point
}

// round has a size, so that each has an address of its own.
type round struct{ _ byte }

func newPoll() poll { return poll{round: new(round)} }

func (p *poll) on() bool { return p.round != nil }

// median is the guesses' median in each knob, or nil without any.
func (p *poll) median() (median engine.Point) {
	for k := 0; len(p.guesses) > 0 && k < len(p.guesses[0]); k++ {
		var settings []float64
		for _, guess := range p.guesses {
			settings = append(settings, guess[k])
		}
		slices.Sort(settings)
		median = append(median, (settings[(len(settings)-1)/2]+settings[len(settings)/2])/2)
	}
	return median
}

func (p *poll) summary(space engine.Space) string {
	switch {
	case !p.shown:
		return ""
	case len(p.guesses) == 0:
		return "Nobody has answered."
	}
	return fmt.Sprintf("Digits count the class's %s. Their median is %s.", format.Count(len(p.guesses), "answer"), sandbox.Place(space, p.median()))
}

func (p *sandboxPage) pollBindings() []widget.Binding {
	if !p.poll.on() {
		return nil
	}
	return []widget.Binding{
		{Keys: "enter space right pgdown", Label: "enter", Hint: "show the guesses", Off: p.poll.shown, Do: widget.Do(func() { p.poll.shown = true })},
		{Keys: "esc", Label: "esc", Hint: "stop asking", Do: widget.Do(func() { p.poll = poll{} })},
	}
}

// ask measures the point that the class has seen, hides the truth, and asks for the next point.
func (p *sandboxPage) ask() {
	if p.Game.On() {
		p.notice = "Restart first, to put the game away."
	} else if p.report(p.Forward()); p.Stale() {
		p.poll, p.hideTruth = newPoll(), true
	}
}
