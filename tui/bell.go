package tui

import (
	"time"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/internal/snapshot"
)

// attention is how long after a key its user is taken to be still watching.
const attention = 10 * time.Second

// needsPerson reports whether the run goes no further until someone acts. A pause that the operator
// asked for has no reason, and does not count.
func needsPerson(s *sessions.Snapshot) bool {
	return s.State.Held() && s.Reason != "" || snapshot.In(s, sessions.AwaitingApproval, sessions.AwaitingReadings, sessions.Finished)
}

// ringsBell reports whether the change from one snapshot to the next calls for the terminal's bell.
// Trouble always does. A routine question does only if nobody has pressed a key for a while.
func ringsBell(before, now *sessions.Snapshot, sinceKey time.Duration) bool {
	if before == nil || now.Replay != nil || !needsPerson(now) {
		return false
	}
	isNew := before.State != now.State || before.Reason != now.Reason || before.Evaluations != now.Evaluations
	trouble := now.State == sessions.Halted || now.Violations > before.Violations
	return isNew && (trouble || sinceKey >= attention)
}
