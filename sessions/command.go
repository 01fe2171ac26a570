package sessions

// Client is one user's handle on a run. No call blocks.
type Client interface {
	// Send queues a command. A command that cannot be obeyed is explained in the event log.
	Send(Command)
	// Snapshots delivers the present state at once, then the newest whenever it changes; states
	// that a slow reader misses are skipped. It is closed after the Stopped snapshot, or by Close.
	Snapshots() <-chan *Snapshot
	// Look says which pictures the client draws, in place of those that it named before. Snapshots
	// then carry them in Sights. They are worked out only while some client looks.
	Look(...Look)
	// Close detaches the client. The run goes on.
	Close()
}

// Command is something that an operator asks of a run.
type Command interface{ command() }

type (
	// Pause holds the run after the measurement under way.
	Pause struct{}
	// Continue ends a pause.
	Continue struct{}
	// SingleStep takes one measurement and pauses.
	SingleStep struct{}
	// Stop ends the run now, abandoning a measurement or a fit under way. Interrupt marks Ctrl-C,
	// a signal or a lost terminal, as against a choice to end the run.
	Stop struct{ Interrupt bool }
	// SetPace sets the least time between two measurements.
	SetPace struct{ Seconds float64 }
	// SetApproval turns approval of each step on or off.
	SetApproval struct{ On bool }
	// Approve lets step ID through, and with RestOfLine the later steps of its line too.
	Approve struct {
		ID         int
		RestOfLine bool
	}
	// Reject drops step ID and asks for a different one.
	Reject struct{ ID int }
	// GoToBest walks the machine to the recommendation and pauses there.
	GoToBest struct{}
	// GoToStart walks the machine back to the start and pauses there.
	GoToStart struct{}
	// ExtendBudget allows more measurements.
	ExtendBudget struct{ By int }
	// EnterReadings answers step ID of a manual run. A Failure marks the measurement as failed.
	EnterReadings struct {
		ID       int
		Readings map[string]float64
		Failure  string
	}
)

func (Pause) command()         {}
func (Continue) command()      {}
func (SingleStep) command()    {}
func (Stop) command()          {}
func (SetPace) command()       {}
func (SetApproval) command()   {}
func (Approve) command()       {}
func (Reject) command()        {}
func (GoToBest) command()      {}
func (GoToStart) command()     {}
func (ExtendBudget) command()  {}
func (EnterReadings) command() {}
