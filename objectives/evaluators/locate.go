package evaluators

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

// locate finds a program as a shell in dir would, and says why it cannot be run if it cannot.
func locate(program, dir string) (string, error) {
	if dir != "" {
		if _, err := os.Stat(dir); err != nil {
			return "", fmt.Errorf("the evaluator's folder %s cannot be opened: put the problem's files back there", dir)
		}
	}
	path := program
	if !filepath.IsAbs(path) {
		path, _ = filepath.Abs(filepath.Join(dir, program))
	}
	info, missing := os.Stat(path)
	if filepath.Base(program) == program {
		found, err := exec.LookPath(program)
		switch {
		case err == nil:
			return found, checkScript(found)
		case missing == nil && !info.IsDir():
			return "", fmt.Errorf("the evaluator %q is not on the PATH: write ./%s for the one in %s", program, program, filepath.Dir(path))
		}
		return "", fmt.Errorf("the evaluator %q is not on the PATH: install it, or give its path", program)
	}
	found, err := exec.LookPath(path)
	switch {
	case err == nil:
		return found, checkScript(found)
	case errors.Is(missing, fs.ErrNotExist):
		return "", fmt.Errorf("the evaluator %s does not exist: give its path from the folder %s", path, cmp.Or(dir, "."))
	case missing != nil:
		return "", fmt.Errorf("the evaluator cannot be reached: %w", missing)
	case info.IsDir():
		return "", fmt.Errorf("the evaluator %s is a folder: name a program", path)
	case runtime.GOOS == "windows":
		return "", fmt.Errorf("the evaluator %s is not executable: put its interpreter before it, as in [python, %s]", path, program)
	}
	return "", fmt.Errorf("the evaluator %s is not executable: run chmod +x on it, or put its interpreter before it", path)
}

// checkScript catches faults of a script's first line, for which the system's messages mislead.
func checkScript(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return nil // A program may be run without being readable.
	}
	defer file.Close()
	first, _ := bufio.NewReader(file).ReadSlice('\n')
	line, isScript := strings.CutPrefix(string(first), "#!")
	words := strings.Fields(line)
	switch {
	case runtime.GOOS == "windows" || !isScript || len(words) == 0:
		return nil
	case strings.HasSuffix(line, "\r\n"):
		return fmt.Errorf("the evaluator %s has Windows line ends: save it with Unix ones (LF)", path)
	}
	if _, err := os.Stat(words[0]); err != nil && filepath.IsAbs(words[0]) {
		return fmt.Errorf("the evaluator %s needs %q, which does not exist: correct its #! line", path, words[0])
	}
	return nil
}
