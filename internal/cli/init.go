package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/internal/objectives/problemfile"
)

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write a commented problem file that runs as it is",
		Long:  "Write a commented problem file that runs as it is. FILE is problem.yaml unless given,\nand - is standard output. An existing file is never overwritten.",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return nil
			}
			return oneArgument("a file")(cmd, args)
		},
		RunE: func(_ *cobra.Command, args []string) error { return writeTemplate(append(args, "problem.yaml")[0]) },
	}
}

func writeTemplate(path string) error {
	if path == "-" {
		_, err := os.Stdout.Write(problemfile.Template())
		return failed(err)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s already exists: name another file, as in `vernier init other.yaml`", path)
	}
	if err != nil {
		return err
	}
	_, err = file.Write(problemfile.Template())
	if err := errors.Join(err, file.Close()); err != nil {
		os.Remove(path)
		return failed(err)
	}
	var p page
	p.linef("Wrote %s. Try it, then put in your own knobs and program:", path)
	p.linef("  vernier run %s", quote(path))
	return p.print()
}
