package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/vernier/vernier/objectives/machine/epics"
	"github.com/vernier/vernier/objectives/problemfile"
)

// initEPICS takes an argument for the file if it is - or ends as a problem file does, and else for a channel.
func initEPICS(ctx context.Context, args []string) error {
	var paths, names []string
	for _, arg := range args {
		switch {
		case arg == "-" || slices.Contains([]string{".yaml", ".yml"}, filepath.Ext(arg)):
			paths = append(paths, arg)
		case !slices.Contains(names, arg):
			names = append(names, arg)
		}
	}
	if names == nil || len(paths) > 1 {
		return errors.New("--epics takes the channels' names and at most one file, as in `vernier init --epics QUAD:1:SP GMD:ENERGY`")
	}
	sayf("reading the channels, and watching any that may update slowly; nothing is set")
	text, warnings, err := epics.Draft(ctx, names, os.Getenv)
	if err != nil {
		return err
	}
	sayNotices(warnings)
	if _, err := problemfile.Parse("the draft", text, ""); err != nil {
		return fmt.Errorf("these channels make no valid problem: leave out those named here\n%w", err)
	}
	path := append(paths, "problem.yaml")[0]
	return writeProblem(path, text, "Correct its guesses, above all the objective, its direction and the ranges, then:", "check "+quote(path)+" --connect")
}
