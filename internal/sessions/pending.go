package sessions

import (
	"errors"

	"github.com/vernier/vernier/internal/objectives"
)

// These keep the package compiling until objectives/builtin exists.

func builtinNew(string, uint64) (*objectives.Definition, error) { return nil, errors.ErrUnsupported }

func builtinEvaluator(*objectives.Definition, uint64) objectives.Evaluator { return nil }
