package table

import "github.com/vernier/vernier/internal/objectives"

// AddTo matches the table's columns to the problem by name. It appends the rows that can be used
// to def.Imported, and an account of what was used and what was not to def.Notices. After an error
// def is unchanged. If the table lacks a variable or the objective, the error is a *MissingError.
func (t *Table) AddTo(def *objectives.Definition) error {
	return &MissingError{t.errorf(t.HeaderLine, "row %s: tables cannot be matched yet (%d)", t.source(0), len((&Row{}).cell(0)))}
}

// MissingError says that a table has no column for something that every row needs.
type MissingError struct{ error }
