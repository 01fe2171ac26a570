package machine

import (
	"context"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// Commands is the port of a machine with one program to set a channel and one to read it.
type Commands struct {
	Definition *objectives.Definition
	// Run runs a program with its placeholders filled, and returns the last line that it printed.
	Run func(ctx context.Context, argv []string, values map[string]any) (string, error)
}

func (c Commands) call(ctx context.Context, argv []string, name string, value any) (string, error) {
	values := map[string]any{}
	maps.Copy(values, c.Definition.Constants)
	values["name"], values["value"] = name, value
	return c.Run(ctx, argv, values)
}

// Get reads the channels one by one.
func (c Commands) Get(ctx context.Context, names []string) []Value {
	values := make([]Value, len(names))
	for i, name := range names {
		line, err := c.call(ctx, c.Definition.Evaluator.Channels.Get, name, nil)
		switch {
		case err != nil:
			values[i].Err = fmt.Errorf("cannot read %s: %w", name, err)
		case line == "":
			values[i].Err = fmt.Errorf("cannot read %s: get printed nothing, so check the name", name)
		default:
			values[i] = printedValue(name, line)
		}
	}
	return values
}

// Put sets the channels one by one, and none after one that fails.
func (c Commands) Put(ctx context.Context, settings []Setting) []Outcome {
	outcomes := make([]Outcome, len(settings))
	for i, s := range settings {
		said, err := c.call(ctx, c.Definition.Evaluator.Channels.Set, s.Name, s.Value)
		if err != nil {
			outcomes[i].Err = fmt.Errorf("cannot set %s to %s: %w", s.Name, engine.Text(s.Value), err)
			break
		}
		outcomes[i] = Outcome{Done: true, Said: clip(said)}
	}
	return outcomes
}

func (Commands) Close() {}

// printedValue reads a line of get's. A list is in square brackets, as in JSON, or follows its
// length, as caget prints it.
func printedValue(name, line string) Value {
	text := channelValue(name, line)
	items := strings.Fields(text)
	if inside, bracketed := strings.CutPrefix(text, "["); bracketed && strings.HasSuffix(inside, "]") {
		items = strings.Split(strings.TrimSuffix(inside, "]"), ",")
	} else if len(items) > 2 && items[0] == strconv.Itoa(len(items)-1) {
		items = items[1:]
	} else {
		return TextValue(clip(text))
	}
	list := make(objectives.List, len(items))
	for i, item := range items {
		list[i] = TextValue(item).Number
	}
	if !slices.ContainsFunc(list, engine.Finite) {
		return TextValue(clip(text)) // a label, such as [none]
	}
	return ListValue(name, list)
}

// clip keeps what a program printed short enough for a message.
func clip(text string) string {
	const longest = 1000
	if len(text) > longest {
		return strings.ToValidUTF8(text[:longest], "") + "..."
	}
	return text
}

// TextValue is the value of a channel that holds text, which may spell a number.
func TextValue(text string) Value {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || !engine.Finite(x) {
		x = math.NaN()
	}
	return Value{Text: text, Number: x}
}

var (
	redisDecoration = regexp.MustCompile(`^(\d+\) |\((integer|double)\) )`)
	afterName       = regexp.MustCompile(`^(\s*[=:]\s*|\s+)`)
)

// channelValue strips what caget, sysctl and redis-cli may print around a value.
func channelValue(name, line string) string {
	line = redisDecoration.ReplaceAllString(line, "")
	if rest, named := strings.CutPrefix(line, name); named && afterName.MatchString(rest) {
		line = afterName.ReplaceAllString(rest, "")
	}
	if n := len(line); n >= 2 && line[0] == '"' && line[n-1] == '"' {
		return line[1 : n-1]
	}
	return line
}
