package search

import (
	"fmt"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/acquire"
	"github.com/vernier/vernier/engine/region"
	"github.com/vernier/vernier/engine/utility"
)

// parts make a method.
type parts struct {
	utility     utility.Utility
	region      *region.Bounds
	acquisition acquire.Acquisition
	// designSize is the number of space-filling points that come before the model.
	designSize int
}

type builder func(*engine.Task, engine.Settings) parts

func ofReading(task *engine.Task, s engine.Settings) parts {
	u := utility.NewReading(task, s)
	return parts{u, region.New(task, s), acquire.NewReading(task, u, s), designSize(task, s, spreading)}
}

func inTrustRegion(task *engine.Task, s engine.Settings) parts {
	p := ofReading(task, s)
	p.region.Trust = region.NewTrust(len(task.Box.Free()))
	return p
}

func ofFormula(task *engine.Task, s engine.Settings) parts {
	if task.Parts == nil {
		return ofReading(task, s)
	}
	u := utility.NewFormula(task, s)
	return parts{u, region.New(task, s), acquire.Formula{Task: task, Utility: u}, designSize(task, s, sloping)}
}

func ofFront(task *engine.Task, s engine.Settings) parts {
	u := utility.NewFront(task, s)
	return parts{u, region.New(task, s), acquire.Front{Task: task, Utility: u}, designSize(task, s, surveying)}
}

// made completes the spec of a method that is the loop over some parts.
func made(build builder, spec engine.Spec) engine.Spec {
	spec.New = func(task engine.Task, s engine.Settings) (engine.Method, error) {
		m := newSearch(task, s, build)
		if front, several := m.utility.(*utility.Front); several {
			return struct {
				*Search
				fronts
			}{m, fronts{front, front.Sync}}, nil
		}
		return m, nil
	}
	spec.Roles = func(task engine.Task, s engine.Settings) []engine.Role {
		p := build(&task, s)
		return []engine.Role{
			{Part: "design", Text: fmt.Sprint(p.designSize, " points spread over the space")}, {Part: "utility", Text: p.utility.String()},
			{Part: "region", Text: p.region.String()}, {Part: "acquisition", Text: p.acquisition.String()},
		}
	}
	return spec
}
