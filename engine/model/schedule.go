package model

// Schedule says when hyperparameters are fitted. A fit costs O(n³) and adding a result O(n²), so fits
// come at a fixed growth of the data.
type Schedule struct {
	// Window is the most results kept, unless the setting of that name is given.
	Window int
	// Between two fits the data grows by the share Growth, and by at least LeastGap results.
	Growth   float64
	LeastGap int
	// RestartGrowth is the same for fits from scratch; 0 for none but the first.
	RestartGrowth float64
	// A model that is far behind, as on resuming, skips from fit to fit. The last Backlog results are
	// still taken one by one.
	Backlog int
}

const (
	// catchUpGrowth is the least growth between the fits of a backlog.
	catchUpGrowth = 0.2
	// urgentGrowth is the least growth between fits that a watcher asks for, which bounds their cost.
	urgentGrowth = 1.0 / 40
	// Fits from scratch are at least leastRestartGap results apart, and stop getting rarer once the
	// run is restartWindows windows long.
	leastRestartGap, restartWindows = 3, 4
)

func share(fraction float64, count int) int { return int(fraction * float64(count)) }

func (m *Model) nextFit() int {
	if m.fitted >= m.window {
		return m.fitted + max(share(freedShare, m.window), m.schedule.LeastGap) // when the window is full again
	}
	return m.fitted + max(share(m.schedule.Growth, m.fitted), m.schedule.LeastGap)
}

func (m *Model) nextCatchUp() int {
	return min(max(m.nextFit(), m.fitted+share(catchUpGrowth, m.fitted)), len(m.history)-m.schedule.Backlog)
}

// fitDue reports whether the count-th result is to be taken in by a fit.
func (m *Model) fitDue(count int, residuals []Residual) bool {
	full := m.Objective().Len() >= m.window
	firstLoss := lost(m.history[count-1]) && m.failures() == nil
	urgent := m.watcher != nil && m.watcher.Urgent(residuals) && count-m.fitted > share(urgentGrowth, min(m.fitted, m.window))
	return count >= m.nextFit() || full || firstLoss || urgent
}

func (m *Model) restartDue(count int) bool {
	gap := max(share(m.schedule.RestartGrowth, min(m.restarted, restartWindows*m.window)), leastRestartGap)
	return !m.Ready() || m.schedule.RestartGrowth > 0 && count >= m.restarted+gap
}
