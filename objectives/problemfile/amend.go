package problemfile

import (
	"encoding/json"
	"errors"
	"regexp"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// Starts holds, by knob, the starts that a problem gives. Unlike its Start, it has none that were filled in.
type Starts map[string]any

func (s Starts) note(space engine.Space, given engine.Point) {
	for i, x := range given {
		if s != nil && engine.Finite(x) {
			s[space[i].Name] = space[i].Value(x)
		}
	}
}

// LoadAmended is LoadWith for a problem that is to replace a run's.
func LoadAmended(path string, options Options) (*objectives.Definition, Starts, error) {
	starts := Starts{}
	def, err := load(path, options, starts)
	return def, starts, err
}

// Edit sets the key at a Path of a problem file, or with a nil Value takes it out.
type Edit struct {
	Path  []string
	Value any
}

const editedName = "edit"

// placeInEdited matches what begins a fault in a text that nobody has seen.
var placeInEdited = regexp.MustCompile(`(?m)^` + editedName + `(:\d+)*: `)

// Edited returns a problem with some edits. It is checked as a file would be.
func Edited(def *objectives.Definition, edits []Edit) (*objectives.Definition, Starts, error) {
	text, err := Marshal(def)
	if err != nil {
		return nil, nil, err
	}
	doc, root, err := yamldoc.Parse(editedName, text)
	if err != nil {
		return nil, nil, err
	}
	for _, edit := range edits {
		if err := edit.apply(root); err != nil {
			return nil, nil, err
		}
	}
	starts := Starts{}
	edited := source{dir: def.Dir, starts: starts}.readTree(doc, root)
	if err := doc.Err(); err != nil {
		return nil, nil, errors.New(placeInEdited.ReplaceAllString(err.Error(), ""))
	}
	return edited, starts, nil
}

func (e Edit) apply(section *yaml.Node) error {
	last := len(e.Path) - 1
	for _, key := range e.Path[:last] {
		if yamldoc.Bare(section, key) == nil {
			if e.Value == nil {
				return nil
			}
			yamldoc.Put(section, key, yamldoc.NewMap(section))
		}
		section = yamldoc.Bare(section, key)
	}
	old := yamldoc.Bare(section, e.Path[last])
	if e.Value == nil {
		if at := slices.Index(section.Content, old); at > 0 {
			section.Content = slices.Delete(section.Content, at-1, at+1)
		}
		return nil
	}
	text, err := json.Marshal(map[string]any{"value": e.Value})
	if err != nil {
		return err
	}
	_, wrapped, err := yamldoc.Parse(editedName, text)
	switch {
	case err != nil:
	case old != nil:
		*old = *wrapped.Content[1]
	default:
		yamldoc.Put(section, e.Path[last], wrapped.Content[1])
	}
	return err
}
