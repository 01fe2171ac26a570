package cli

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
)

// registerOneLine adds the flags of a run that needs no file.
func (f *problemFlags) registerOneLine(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.knobs, "knob", nil, "a knob of a run with no file, as `NAME=RANGE`: 0..1, 1..9:1 (in steps of 1) or a,b,c; may be repeated")
	cmd.Flags().Var(timeValue{&f.options}, "time", "measure how long this takes, as in \"xz -{level} -c big.tar\"; it may begin with NAME=VALUE for the environment")
	cmd.Flags().Var((*programValue)(&f.options.Prepare), "prepare", "run this before each timing")
	cmd.Flags().StringVar(&f.options.Warmup, "warmup", "", "run each new setting `N` times before it is timed (default: one run at the beginning)")
}

// argument checks that a command has a problem: either its one argument, or knobs and a program.
func (f *problemFlags) argument(withoutKnobs cobra.PositionalArgs) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch o := &f.options; {
		case f.knobs == nil && len(args) == 0 && o.Time != nil:
			return errors.New("there is nothing to tune: add --knob NAME=RANGE, as in --knob level=1..9:1, and put {level} in the command")
		case f.knobs == nil:
			return withoutKnobs(cmd, args)
		case len(args) > 0:
			return fmt.Errorf("--knob is for a run with no file, so %q is one too many: put the knobs in the file, or a whole command in quotes", args[0])
		case o.Time == nil && o.Command == nil && o.Stream == nil && !o.EPICS:
			return errors.New("--knob needs a way to measure: add --time, --command or --stream with a program")
		}
		return nil
	}
}

// problemName is a command's argument, or empty if --knob stands in for it.
func problemName(args []string) string { return strings.Join(args, "") }

// timeValue is a program with its arguments, after any assignments to its environment.
type timeValue struct{ options *problemfile.Options }

func (timeValue) Type() string   { return "PROGRAM" }
func (timeValue) String() string { return "" }

var assignment = regexp.MustCompile(`(?s)^([A-Za-z_]\w*)=(.*)$`)

func (v timeValue) Set(text string) error {
	var words programValue
	if err := words.Set(text); err != nil {
		return err
	}
	v.options.Env = map[string]string{}
	for ; len(words) > 0 && assignment.MatchString(words[0]); words = words[1:] {
		name, value, _ := strings.Cut(words[0], "=")
		v.options.Env[name] = value
	}
	if v.options.Time = words; len(words) == 0 {
		return errors.New("name a program")
	}
	return nil
}

// commandLine writes a program so that it can be pasted into a shell in the working folder.
func commandLine(program *objectives.Program) string {
	var words []string
	if runtime.GOOS == "windows" {
		for _, variable := range program.Env {
			words = append(words, `set "`+variable+`" &&`)
		}
	} else {
		for _, variable := range program.Env {
			name, value, _ := strings.Cut(variable, "=")
			words = append(words, name+"="+quoteWord(value))
		}
	}
	for _, argument := range program.Argv {
		words = append(words, quoteWord(argument))
	}
	line := strings.Join(words, " ")
	here, _ := os.Stat(".")
	if there, _ := os.Stat(program.Dir); program.Dir != "" && !os.SameFile(here, there) {
		line = "(cd " + quote(program.Dir) + " && " + line + ")"
	}
	return line
}

func describeTiming(def *objectives.Definition) string {
	spec := &def.Evaluator
	text := fmt.Sprintf("time %q", spec.Time)
	if spec.Prepare != nil {
		text += fmt.Sprintf(", after %q", spec.Prepare)
	}
	if spec.Warmup != nil {
		text += fmt.Sprintf(", warmup %d", *spec.Warmup)
	}
	if !def.Races() {
		text += ", never cut short"
	}
	return text
}
