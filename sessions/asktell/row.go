package asktell

import (
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/record"
)

// ResultOf reads a filled-in row as the answer to a move, by the rules of a sheet that is handed back.
func ResultOf(def *objectives.Definition, move *record.Move, row objectives.Row) (objectives.Result, error) {
	return Reply{Failure: row.Failure, row: &row}.result(def, move)
}
