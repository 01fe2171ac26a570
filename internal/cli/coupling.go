package cli

import (
	"context"
	"fmt"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
)

// takeCoupling obeys --coupling, if it names a journal.
func takeCoupling(def *objectives.Definition, path string) error {
	if path == "" {
		return nil
	}
	path, err := findJournal(path, def.Problem.Name)
	if err != nil {
		return err
	}
	earlier, err := record.Load(path)
	if err != nil {
		return fmt.Errorf("--coupling needs the journal of an earlier run: %w", err)
	}
	return sessions.TakeCoupling(context.Background(), def, earlier)
}
