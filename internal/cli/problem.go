package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/journal"
)

// problemFlags add to a problem file, or overrule it.
type problemFlags struct {
	options problemfile.Options
	data    dataFiles
	// track is nil unless the flag is given.
	track   *bool
	earlier earlierFlags
	// confirm is nil unless the flag is given.
	confirm *int
	// knobs stand in for a file.
	knobs []string
}

// problemFlagNames are of use only when a journal is created.
var problemFlagNames = []string{"data", "from", "coupling", "objective", "safe", "track", "start", "command", "stream", "epics", "time", "prepare", "warmup", "confirm"}

func (f *problemFlags) register(cmd *cobra.Command) {
	f.data.register(cmd)
	registerConfirm(cmd, &f.confirm)
	f.earlier.register(cmd)
	f.registerOptions(cmd)
}

// registerOptions adds the flags that overrule what a file says of its objective, start, tracking and safety.
func (f *problemFlags) registerOptions(cmd *cobra.Command) {
	f.options.Start = map[string]string{}
	cmd.Flags().StringVar(&f.options.Objective, "objective", "", "the `NAME` of the one objective to tune, if the file has several; NAME=maximize sets its direction")
	cmd.Flags().Var(startValue(f.options.Start), "start", "a knob's present value, from which the run starts; may be repeated")
	cmd.Flags().BoolFunc("track", "keep a drifting machine at its optimum with small steps, until stopped or the --budget is spent", func(text string) error {
		track, err := strconv.ParseBool(text)
		f.track = &track
		return err
	})
	cmd.Flags().BoolFunc("safe", "keep within the constraints; --safe=false lets the search cross them, and needs no start", func(text string) error {
		safe, err := strconv.ParseBool(text)
		if f.options.Safe = &safe; err != nil {
			return errors.New("use true or false")
		}
		return nil
	})
}

// registerEvaluator adds the flags of the commands that start programs.
func (f *problemFlags) registerEvaluator(cmd *cobra.Command) {
	f.registerProgram(cmd)
	f.registerOneLine(cmd)
}

// registerProgram adds those that replace a file's way to measure.
func (f *problemFlags) registerProgram(cmd *cobra.Command) {
	cmd.Flags().Var((*programValue)(&f.options.Command), "command", "measure by running this once for each setting, as in \"./measure.sh {x}\"")
	cmd.Flags().Var((*programValue)(&f.options.Stream), "stream", "measure through this long-lived program, a line of JSON each way")
	cmd.Flags().BoolVar(&f.options.EPICS, "epics", false, "measure over EPICS Channel Access, with the problem's names as process variables")
}

// load returns the problem with its earlier measurements.
func (f *problemFlags) load(name string, seed uint64) (*objectives.Definition, error) {
	def, err := f.read(name, seed)
	if err != nil {
		return nil, err
	}
	if err := f.earlier.take(def); err != nil {
		return nil, err
	}
	def.Confirm = cmp.Or(f.confirm, def.Confirm)
	if f.track != nil {
		def.Problem.Track = *f.track
	}
	return f.data.warmStart(def, name)
}

// read prefers a built-in problem to a file of the same name, which ./NAME still reaches.
func (f *problemFlags) read(name string, seed uint64) (*objectives.Definition, error) {
	if f.options.Command != nil && f.options.Stream != nil {
		return nil, errors.New("--command and --stream are two ways to measure: keep one")
	}
	if f.options.EPICS && (f.options.Command != nil || f.options.Stream != nil) {
		return nil, errors.New("--epics measures by itself: leave out --command and --stream")
	}
	if f.options.Time != nil && (f.options.Command != nil || f.options.Stream != nil || f.options.EPICS) {
		return nil, errors.New("--time measures by itself: leave out --command, --stream and --epics")
	}
	if f.knobs != nil {
		return problemfile.FromKnobs(f.knobs, f.options)
	}
	if builtin.Has(name) {
		return f.loadBuiltin(name, seed)
	}
	if _, err := os.Stat(name); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no file or built-in problem %q: `vernier list` names the built-in ones, and `vernier init` writes a file", name)
	}
	if journal.Is(name) {
		return nil, fmt.Errorf("%s is the journal of a run, not a problem file: go on with `vernier resume %s`", name, quote(name))
	}
	return problemfile.LoadWith(name, f.options)
}

func (f *problemFlags) loadBuiltin(name string, seed uint64) (*objectives.Definition, error) {
	def, err := builtin.New(name, seed)
	if err != nil {
		return nil, err
	}
	o := &f.options
	if o.Command != nil || o.Stream != nil || o.Time != nil || o.Prepare != nil || o.Warmup != "" || o.EPICS || len(o.Start) > 0 || o.Objective != "" && (o.Objective != def.Problem.Objective.Name || def.Problem.Several()) {
		return nil, fmt.Errorf("%s is a built-in problem with its own objective, start and simulation: leave out --objective, --start, --command, --stream and --epics, and the flags of timing", name)
	}
	if o.Safe != nil {
		def.Problem.Safe = *o.Safe && len(def.Problem.Constraints) > 0
	}
	return def, nil
}

type startValue map[string]string

func (startValue) Type() string   { return "NAME=VALUE" }
func (startValue) String() string { return "" }

func (v startValue) Set(text string) error {
	name, value, _ := strings.Cut(text, "=")
	if name, value = strings.TrimSpace(name), strings.TrimSpace(value); name == "" || value == "" {
		return errors.New("write NAME=VALUE, as in quad1=0.3")
	}
	v[name] = value
	return nil
}

// programValue is a program with its arguments.
type programValue []string

func (*programValue) Type() string     { return "PROGRAM" }
func (v *programValue) String() string { return strings.Join(*v, " ") }

func (v *programValue) Set(text string) (err error) {
	if *v, err = splitWords(text, runtime.GOOS != "windows"); err == nil && len(*v) == 0 {
		return errors.New("name a program")
	}
	return err
}

var shellOperators = []string{"|", "||", "&", "&&", ";", "<", ">", ">>", "2>", "2>&1", "2>/dev/null"}

// splitWords splits at spaces outside quotes, and expands nothing. With escapes, a backslash
// protects the next character as in a POSIX shell; on Windows it belongs to paths.
func splitWords(text string, escapes bool) (words []string, err error) {
	var word []rune
	var open rune
	begin := -1
	characters := []rune(text + " ")
	for i := 0; i < len(characters); i++ {
		c := characters[i]
		if begin < 0 && !unicode.IsSpace(c) {
			begin = i
		}
		switch {
		case begin < 0:
		case escapes && c == '\\' && i+2 < len(characters) && (open == 0 || open == '"' && strings.ContainsRune(`"\$`, characters[i+1])):
			i++
			word = append(word, characters[i])
		case c == open:
			open = 0
		case open == 0 && (c == '"' || c == '\''):
			open = c
		case open != 0 || !unicode.IsSpace(c):
			word = append(word, c)
		case slices.Contains(shellOperators, string(characters[begin:i])):
			return nil, fmt.Errorf("%s needs a shell, and none is used: write \"sh -c '...'\"", string(word))
		default:
			words, word, begin = append(words, string(word)), nil, -1
		}
	}
	if open != 0 {
		return nil, fmt.Errorf("close the quote %c", open)
	}
	return words, nil
}
