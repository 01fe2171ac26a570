package tree

import (
	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/internal/sequence"
)

type method struct {
	*sequence.Method
	tree *tree
}

// newMethod runs a search on a tree whose root has been measured. A search returns when no leaf can be
// cut, which happens on grids.
func newMethod(task engine.Task, children float64, search func(*tree)) (engine.Method, error) {
	t := &tree{children: int32(children), trace: newTrace()}
	return &method{tree: t, Method: sequence.New(task, func(run *sequence.Run) {
		t.plant(run)
		search(t)
		run.MeasureRest()
	})}, nil
}

var abilities = engine.Abilities{Discrete: true}

func childrenSetting(byDefault string) engine.Setting {
	return engine.Setting{
		Key: "children", Default: byDefault, Choices: []string{"2", "3"},
		Help: "parts that a cell is cut into; with 3 the middle one keeps its parent's measurement",
	}
}
