package interview

import (
	"fmt"
	"path/filepath"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/objectives/table"
)

// tables holds what was last read, so that each pass through the questions need not read it again.
type tables struct {
	guess *guess
	shelf *shelf
}

// guess is a table of results, and the problem that was drafted from it.
type guess struct {
	path  string
	table *table.Table
	*objectives.Definition
	// unsure is true if the objective's name does not tell its direction.
	unsure bool
}

func (s *script) guessFrom(path string) (*guess, error) {
	if known := s.tables.guess; known != nil && known.path == path {
		return known, nil
	}
	t, err := s.host.ReadTable(path)
	if err != nil {
		return nil, err
	}
	text, doubts, err := t.Draft()
	if err != nil {
		return nil, err
	}
	def, err := problemfile.Parse(draftName, text, "")
	if err != nil {
		return nil, fmt.Errorf("the columns of %s make no valid problem: %s", path, placeInDraft.ReplaceAllString(err.Error(), ""))
	}
	s.tables.guess = &guess{path, t, def, doubts != nil}
	return s.tables.guess, nil
}

// shelf is a table of candidates, and those of its columns that a model can go by.
type shelf struct {
	path        string
	rows        int
	descriptors engine.Space
}

func (s *script) shelfFrom(path string) (*shelf, error) {
	if known := s.tables.shelf; known != nil && known.path == path {
		return known, nil
	}
	t, err := s.host.ReadTable(path)
	if err != nil {
		return nil, err
	}
	descriptors, err := t.Descriptors()
	if err != nil {
		return nil, err
	}
	s.tables.shelf = &shelf{path, len(t.Rows), descriptors}
	return s.tables.shelf, nil
}

// seenFrom gives the table's name relative to a problem file, if it can.
func (s *shelf) seenFrom(problem string) string {
	folder, _ := filepath.Abs(filepath.Dir(problem))
	whole, _ := filepath.Abs(s.path)
	if relative, err := filepath.Rel(folder, whole); err == nil && !filepath.IsAbs(s.path) {
		return filepath.ToSlash(relative)
	}
	return whole
}
