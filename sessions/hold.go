package sessions

// hold says whether a run may send anything. It changes only through the methods here. The run may
// pause or halt itself, but only an operator's command lifts either.
type hold struct {
	kind holdKind
	// reason is empty for a pause that the operator asked for.
	reason string
	// err is the error on which the run has halted.
	err error
}

type holdKind int

const (
	free holdKind = iota
	// oneStep lets one step through, and then is a pause.
	oneStep
	paused
	// halted is a pause on an error. Nothing is proposed during it.
	halted
)

// active reports whether nothing may be sent.
func (h *hold) active() bool { return h.kind == paused || h.kind == halted }

// pause holds the run, unless it is halted already.
func (h *hold) pause(reason string) {
	if h.kind != halted {
		*h = hold{kind: paused, reason: reason}
	}
}

func (h *hold) halt(err error) { *h = hold{kind: halted, reason: err.Error(), err: err} }

func (h *hold) lift() { *h = hold{} }

// allowOneStep lets one more step through. During a measurement, that is the next one.
func (h *hold) allowOneStep() { *h = hold{kind: oneStep} }

func (h *hold) stepSent() {
	if h.kind == oneStep {
		h.pause("")
	}
}

// runChanged turns a halt into a pause, since the change may have answered it.
func (h *hold) runChanged() {
	if h.kind == halted {
		*h = hold{kind: paused}
	}
}
