package evaluators

// runOnDeath does nothing on Windows, where Slurm does not run.
func runOnDeath([]string) (dismiss func()) { return nil }
