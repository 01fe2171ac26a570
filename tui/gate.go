package tui

import (
	"time"

	tea "charm.land/bubbletea/v2"
)

const (
	noStep = -1
	// armingDelay is how long a step is on the screen before a key can answer it.
	armingDelay = 400 * time.Millisecond
	// repeatDelay outlasts a keyboard's wait before it repeats a held key: 660 ms under X11.
	repeatDelay = 700 * time.Millisecond
	// burstGap is less than a person leaves between two keys, and more than a paste does.
	burstGap = 50 * time.Millisecond
)

// gate lets a key answer a step only if the operator could have read that step. It refuses keys that
// were typed ahead, held down or pasted.
type gate struct {
	now func() time.Time
	// step has been in every frame since shownAt.
	step    int
	shownAt time.Time
	lastKey rune
	keyAt   time.Time
	// On a remote terminal the step is visible only from receivedAt, which is zero until then.
	// Keys and the receipt travel in order, so no lag or backlog can pass off an early key as late.
	remote     bool
	receivedAt time.Time
}

// show records which step the newest frame shows, or noStep.
func (g *gate) show(step int) {
	now := g.now()
	if step != g.step || g.shownAt.IsZero() {
		g.step, g.shownAt = step, now
		if g.remote {
			g.receivedAt = time.Time{}
		} else {
			g.receivedAt = now
		}
	}
}

// receive records that the terminal has the frame that was drawn at shownAt.
func (g *gate) receive(shownAt time.Time) {
	if shownAt.Equal(g.shownAt) {
		g.receivedAt = g.now()
	}
}

func (g *gate) record(key tea.KeyPressMsg) { g.lastKey, g.keyAt = key.Code, g.now() }

// refusal says why a key cannot answer the step, and is empty if it can.
func (g *gate) refusal(key tea.KeyPressMsg, step int) string {
	now := g.now()
	quiet := now.Sub(g.keyAt)
	switch {
	case step != g.step || g.shownAt.IsZero():
		return "Not taken: the step is not on the screen."
	case g.receivedAt.IsZero() || now.Sub(g.receivedAt) < armingDelay:
		return "Not taken: this step had only just appeared. Read it, then press again."
	case key.IsRepeat || quiet < burstGap || key.Code == g.lastKey && quiet < repeatDelay:
		return "Not taken: the key seems held down. Wait a second, then press again."
	}
	return ""
}
