package problemfile

import (
	"testing"
)

const threeKnobs = `
vocs:
  variables: {c: [-3, 3], b: [0, 10], a: [0, 100]}
  objectives: {y: MINIMIZE}
`

func TestForeignBoundsAreHonoured(t *testing.T) {
	for more, variables := range map[string]string{
		"generator: {fixed_features: {b: 0.5}}":                                                       "c: [-3, 3], b: [0.5, 0.5], a: [0, 100]}",
		"generator: {fixed_features: {d: 7}}":                                                         "c: [-3, 3], b: [0, 10], a: [0, 100]}, constants: {d: 7}",
		"generator: {fixed_features: {b: 2}, max_travel_distances: [0.1, 0.5]}\nxopt_version: 2.6":    "c: {domain: [-3, 3], max_step: 3}, b: [2, 2], a: {domain: [0, 100], max_step: 10}}",
		"generator: {fixed_features: {b: 2}, max_travel_distances: [0.5, 1, 0.1]}\nxopt_version: 3":   "c: {domain: [-3, 3], max_step: 3}, b: [2, 2], a: {domain: [0, 100], max_step: 10}}",
		"generator: {n_interpolate_points: 5, turbo_controller: {name: optimize, length_max: 0.5}}":   "c: {domain: [-3, 3], max_step: 0.6}, b: {domain: [0, 10], max_step: 1}, a: {domain: [0, 100], max_step: 10}}",
		"vrange_hard_limit: {c: [-1, 1], b: [-5, 4], a: [-.inf, .inf], other: [0, 1]}":                "c: [-1, 1], b: [0, 4], a: [0, 100]}",
		"vrange_hard_limit: {c: [-1, 1]}\nrelative_to_current: true":                                  "c: [-1, 1], b: [0, 10], a: [0, 100]}",
		"vrange_hard_limit: {b: [2.5, 9]}\nvernier: {variables: {b: {step: 2}}}":                      "c: [-3, 3], b: {domain: [4, 9], step: 2}, a: [0, 100]}",
		"generator: {vocs: {variables: {a: [0, 100], b: [0, 10], c: [-3, 3]}, objectives: {y: MIN}}}": "c: [-3, 3], b: [0, 10], a: [0, 100]}",
	} {
		wantSame(t, mustRead(t, threeKnobs+more, Options{}), "{objectives: {y: min}, variables: {"+variables+"}")
	}
	listed := "vocs: {variables: {n: {type: DiscreteVariable, values: [1, 2, 8]}}, objectives: {y: MINIMIZE}}\nvrange_hard_limit: {n: [0, 5]}"
	wantSame(t, mustRead(t, listed, Options{}), "{objectives: {y: min}, variables: {n: {values: [1, 2]}}}")
}

func TestForeignBoundsThatCannotBeHonouredAreRefused(t *testing.T) {
	for more, want := range map[string]string{
		"generator: {fixed_features: {b: 11}}":                                                       "fixed_features holds b at",
		"generator: {fixed_features: {b: 9}}\nvrange_hard_limit: {b: [0, 5]}":                        "fixed_features holds b at",
		"vrange_hard_limit: {b: [11, 12]}":                                                           "b has no setting within its vrange_hard_limit",
		"vrange_hard_limit: {b: 4}":                                                                  "write [LOW, HIGH]",
		"fixed_features: {b: 1}":                                                                     "misspelt or out of place",
		"generator: {max_travel_distance: [0.1, 0.1, 0.1]}":                                          "generator.max_travel_distance would bound",
		"generator: {numerical_optimizer: {inequality_constraints: [[1, 2]]}}":                       "inequality_constraints seems to bound",
		"environment: {params: {variable_bounds: {b: [0, 1]}}}":                                      "environment.params.variable_bounds",
		"generator: {turbo_controller: {name: SafetyTurboController}}":                               "turbo_controller keeps the search",
		"generator: {vocs: {variables: {a: [0, 50], b: [0, 10], c: [-3, 3]}, objectives: {y: MIN}}}": "generator.vocs has other variables",
	} {
		wantOneFault(t, threeKnobs+more, want)
	}
}

func TestAnExplorationIsOfferedAnObjective(t *testing.T) {
	const dump = "vocs: {variables: {a: [0, 1]}, objectives: {}, observables: [size]}"
	wantOneFault(t, dump, "--objective size=minimize")
	wantSame(t, mustRead(t, dump, Options{Objective: "size=minimize"}), "{variables: {a: [0, 1]}, objectives: {size: min}}")
}
