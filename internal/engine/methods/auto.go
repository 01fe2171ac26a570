package methods

import "github.com/vernier/vernier/internal/engine"

// Auto is the name of the default, which chooses a method from what the problem says.
const Auto = "auto"

func automatic(task engine.Task) (name, why string) {
	if task.Safe {
		return "safe-linebo", "auto chose safe-linebo: the problem has limits that must not be crossed"
	}
	return "linebo", "auto chose linebo: no limit must hold during the search"
}
