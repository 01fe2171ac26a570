package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/vernier/vernier/internal/printable"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/objectives/interview"
	"github.com/vernier/vernier/objectives/table"
	"github.com/vernier/vernier/tui"
)

var errNothingWritten = errors.New("the questions were not all answered, so nothing was written")

func newInterview(path string) *interview.Interview {
	return interview.New(interview.Host{
		Path:         path,
		ReadTable:    func(path string) (*table.Table, error) { return readTable(path, nil) },
		SplitCommand: func(line string) ([]string, error) { return splitWords(line, runtime.GOOS != "windows") },
		CheckPath:    checkNewPath,
		Save:         createFile,
	})
}

// checkNewPath says why no file can be created at a path.
func checkNewPath(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s already exists: name another file", path)
	}
	if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
		return fmt.Errorf("there is no folder %s: name a file in another", filepath.Dir(path))
	}
	if path == "-" || builtin.Has(path) {
		return fmt.Errorf("%s would not be taken for a file: add .yaml", path)
	}
	return nil
}

// initInterview asks on the full screen if there is one, and else a line at a time. From names a table to begin with.
func initInterview(path, from string) error {
	iv := newInterview(path)
	if from != "" {
		if err := iv.BeginWith(from); err != nil {
			return err
		}
	}
	var err error
	if console := (consoleFlags{}); console.attended() {
		err = interviewOnScreen(iv)
	} else {
		err = interviewByLines(iv, os.Stdin)
	}
	if err != nil {
		return err
	}
	return followInterview(iv)
}

func interviewOnScreen(iv *interview.Interview) error {
	ctx, stop := untilSignal()
	defer stop()
	switch err := tui.SetUp(ctx, iv, tui.Options{}); {
	case errors.Is(err, tui.ErrInterrupted), err == nil && iv.Question() != nil:
		return exit{statusInterrupted, errNothingWritten}
	default:
		return failed(err)
	}
}

// interviewByLines says after each answer what it has added to the problem.
func interviewByLines(iv *interview.Interview, input io.Reader) error {
	sayf("An empty line takes what is in [brackets], and < goes back a question.")
	for q := iv.Question(); q != nil; q = iv.Question() {
		sayQuestion(q)
		answer, err := readLine(input)
		if err != nil {
			return errNothingWritten
		}
		before := iv.Understood()
		if answer == "<" {
			iv.Back()
		} else if err := iv.Answer(answer); err != nil {
			sayf("! %v", err)
		}
		for _, row := range iv.Understood() {
			if !slices.Contains(before, row) {
				sayf("  = %s %s", row[0], printable.Line(row[1]))
			}
		}
	}
	return nil
}

func sayQuestion(q *interview.Question) {
	text := q.Text
	if q.Default != "" {
		text += " [" + q.Default + "]"
	}
	sayf("\n%s", printable.Line(text))
	for i, option := range q.Options {
		sayf("  %d %s", i+1, option)
	}
	if q.Help != "" {
		sayf("  %s", printable.Line(q.Help))
	}
}

// readLine takes no more from the input than its line, since a run that follows may read the rest.
func readLine(input io.Reader) (string, error) {
	var line []byte
	for b := make([]byte, 1); ; line = append(line, b[0]) {
		_, err := io.ReadFull(input, b)
		if err != nil && line == nil {
			return "", err
		}
		if err != nil || b[0] == '\n' {
			return strings.TrimSpace(string(line)), nil
		}
	}
}

// followInterview says what was written, and runs it if that was asked for.
func followInterview(iv *interview.Interview) error {
	outcome := iv.Outcome()
	args, command := []string{"run"}, "vernier run "+quote(outcome.Path)
	if outcome.Data != "" {
		args, command = append(args, "--data", outcome.Data), command+" --data "+quote(outcome.Data)
	}
	if outcome.Approve {
		args = append(args, "--approve")
	}
	var p page
	for _, row := range iv.Understood() {
		p.row(row[:]...)
	}
	p.row()
	p.linef("Wrote %s. To begin a run of it:", outcome.Path)
	p.linef("  %s", command)
	if err := p.print(); err != nil || !outcome.Run {
		return err
	}
	return runCommandLine(append(args, "--", outcome.Path)...)
}
