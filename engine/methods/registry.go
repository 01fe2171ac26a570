// Package methods is the one place where methods are registered and chosen.
package methods

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/classic"
	"github.com/vernier/vernier/engine/embed"
	"github.com/vernier/vernier/engine/hybrid"
	"github.com/vernier/vernier/engine/internal/safeopt"
	"github.com/vernier/vernier/engine/line"
	"github.com/vernier/vernier/engine/search"
	"github.com/vernier/vernier/engine/tree"
)

var registry = []engine.Spec{
	hybrid.Hybrid,
	line.LineBO,
	line.SafeLineBO,
	safeopt.SafeOpt,
	search.BO,
	search.LBO,
	search.TuRBO,
	search.Composite,
	search.Pareto,
	search.SafePareto,
	tree.SOO,
	tree.DOO,
	tree.BaMSOO,
	tree.GPOO,
	tree.DIRECT,
	classic.NelderMead,
	classic.CMAES,
	classic.SPSA,
	classic.RCDS,
	classic.LIPO,
	safeopt.Swarm,
	classic.Random,
	classic.Sobol,
	embed.ALEBO,
	embed.REMBO,
	embed.HeSBO,
}

// All lists the methods, without auto.
func All() []engine.Spec { return slices.Clone(registry) }

// Find looks a method up by name.
func Find(name string) (engine.Spec, error) {
	names := []string{Auto}
	for _, spec := range registry {
		if spec.Name == name {
			return spec, nil
		}
		names = append(names, spec.Name)
	}
	return engine.Spec{}, fmt.Errorf("there is no method %q: use one of %s", name, strings.Join(names, ", "))
}
