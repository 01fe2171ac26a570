package problemfile

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// FromKnobs builds a problem that has no file. Each knob is NAME=RANGE, and the options name the program.
func FromKnobs(knobs []string, options Options) (*objectives.Definition, error) {
	dir, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	name := "run"
	for _, argv := range [][]string{options.Command, options.Stream, options.Time} {
		if argv != nil {
			name = filepath.Base(argv[0])
		}
	}
	doc, variables := &yamldoc.Doc{Name: "the command line"}, yamldoc.NewMap(yamldoc.CommandLine)
	for _, knob := range knobs {
		knob, settings, _ := strings.Cut(knob, "=")
		if variable := knobVariable(doc, knob, strings.TrimSpace(settings)); variable != nil {
			variables.Content = append(variables.Content, flagWord(knob), variable)
		}
	}
	if err := doc.Err(); err != nil {
		return nil, err
	}
	root := yamldoc.NewMap(yamldoc.CommandLine, flagWord("name"), flagWord(name), flagWord("variables"), variables)
	if options.Time == nil {
		objective, _ := options.chosenObjective()
		yamldoc.Put(root, "objectives", minimizing(cmp.Or(objective, "value")))
	}
	def := source{dir: dir, checkRegistry: true, options: options}.readTree(doc, root)
	def.Notices = doc.Notices
	return def, doc.Err()
}

var knobRange = regexp.MustCompile(`^([^,:]+?)\.\.([^,:]+)(?::([^,:]+))?$`)

// knobVariable turns 0..1, 1..9:1 or a,b,c into a variable of a problem file. It is nil after a fault.
func knobVariable(doc *yamldoc.Doc, name, settings string) *yaml.Node {
	variable := yamldoc.NewMap(yamldoc.CommandLine)
	parts := knobRange.FindStringSubmatch(settings)
	switch {
	case parts != nil && !strings.Contains(settings, "..."):
		yamldoc.Put(variable, "domain", flagList(parts[1:3]))
		if parts[3] != "" {
			yamldoc.Put(variable, "step", flagWord(parts[3]))
		}
	case strings.Contains(settings, ",") && !mixesForms.MatchString(settings):
		values := strings.Split(settings, ",")
		for i := range values {
			values[i] = strings.TrimSpace(values[i])
		}
		yamldoc.Put(variable, "values", flagList(values))
	default:
		doc.Fail(yamldoc.CommandLine, "the knob %s has the range %q: write NAME=0..1 for any number between, NAME=1..9:1 for steps of 1, or NAME=a,b,c for choices", name, settings)
		return nil
	}
	return variable
}

// mixesForms matches a list with a range in it, as in 1,4..8, or with decimal commas in 0,5..1,5.
var mixesForms = regexp.MustCompile(`\d\.\.-?\d`)

// flagWord is a word of the command line, where nothing stands for null.
func flagWord(text string) *yaml.Node {
	word := yamldoc.NewWord(yamldoc.CommandLine, text)
	if yamldoc.IsNull(word) {
		word.Style = yaml.DoubleQuotedStyle
	}
	return word
}

func flagList(words []string) *yaml.Node {
	list := yamldoc.NewList(yamldoc.CommandLine)
	for _, word := range words {
		list.Content = append(list.Content, flagWord(word))
	}
	return list
}
