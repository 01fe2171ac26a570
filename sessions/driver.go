package sessions

import "github.com/vernier/vernier/objectives"

// driver is who takes a run forward: an operator, nobody (headless), or a caller who asks and tells.
type driver interface {
	// attended reports whether someone is there to approve steps and to lift a pause.
	attended() bool
	source() source
	demand() demand
	// reasonToHalt says why the run must send nothing more, or is nil.
	reasonToHalt(*core) error
	// halted tells the driver that the run has halted.
	halted(c *core, err error)
}

// source is where a run's readings come from.
type source int

const (
	fromEvaluator source = iota
	// fromPerson: they are typed, and come as commands.
	fromPerson
	// fromCaller: each step is handed out as a question.
	fromCaller
)

// demand is how far a run is to go by itself. Each includes those before it.
type demand int

const (
	demandNothing demand = iota
	demandRecommendation
	demandSteps
	// demandEnd has a finished run end, where others wait for more budget.
	demandEnd
)

// sourceOf says where a run with its own loop gets its readings. Without an evaluator, a person types them.
func sourceOf(def *objectives.Definition, given objectives.Evaluator) source {
	if given == nil && (def.Evaluator.Abilities().NeedsPerson || def.Truth == nil && def.Evaluator.Missing()) {
		return fromPerson
	}
	return fromEvaluator
}

// newDriver returns the driver of such a run.
func newDriver(attended bool, readings source) driver {
	if attended {
		return operator{readings}
	}
	return headless{readings}
}

// operator drives a run from a screen. The run waits for them, and lasts until they stop it.
type operator struct{ readings source }

func (operator) attended() bool   { return true }
func (o operator) source() source { return o.readings }
func (operator) demand() demand   { return demandSteps }

func (operator) reasonToHalt(c *core) error {
	return tooManyFailures(c, "Check the evaluator, then go on")
}

func (operator) halted(c *core, err error) { c.out.logf(Warning, "%v", err) }

// headless is a run that nobody watches. It ends where an operator would have to decide.
type headless struct{ readings source }

func (headless) attended() bool   { return false }
func (h headless) source() source { return h.readings }
func (headless) demand() demand   { return demandEnd }

func (h headless) reasonToHalt(c *core) error {
	if err := tooManyFailures(c, "Check the evaluator, then go on"); err != nil {
		return err
	}
	if h.readings == fromEvaluator && outlastsGiveUp(c.record) {
		return explainGivingUp(c.record)
	}
	return heldTooLong(c)
}

func (headless) halted(c *core, err error) { c.fail(err) }

// caller drives a CallerRun, which goes only as far as the call under way wants.
type caller struct{ wants demand }

func (caller) attended() bool   { return false }
func (caller) source() source   { return fromCaller }
func (d caller) demand() demand { return d.wants }

// reasonToHalt is nil for a finished run, so that the caller is told that it is finished.
func (caller) reasonToHalt(c *core) error {
	if c.finished() {
		return nil
	}
	return tooManyFailures(c, "Check the set-up, then ask again")
}

// halted does nothing: CallerRun.Next returns the error.
func (caller) halted(*core, error) {}
