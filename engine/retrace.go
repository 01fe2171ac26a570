package engine

// Retracer is a method that can show a recorded proposal as its own, for a replay. A rebuilt
// method, if asked, might choose another line than the run did.
type Retracer interface {
	// Retrace makes p the last proposal, and its line, if it has one, the line being searched.
	Retrace(p Proposal)
}
