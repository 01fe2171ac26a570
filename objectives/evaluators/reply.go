package evaluators

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// ParseReply reads the answer to the settings sent: a JSON object of readings, or one number, the
// objective or its only part. The error says that the line is neither. A reply without a finite objective
// is no error, but a Result with a Failure or a Wait. Derived readings are left to Definition.Derive.
func ParseReply(def *objectives.Definition, sent engine.Point, line string) (objectives.Result, error) {
	return CompleteReply(def, sent, line, nil)
}

// CompleteReply is ParseReply with readings that are known already. They stand in for those that the line leaves out.
func CompleteReply(def *objectives.Definition, sent engine.Point, line string, known map[string]float64) (objectives.Result, error) {
	fields, err := decodeReply(def, line)
	if err != nil {
		return objectives.Result{}, err
	}
	for name, x := range known {
		if _, given := fields[name]; !given {
			fields[name] = engine.Text(x)
		}
	}
	return interpret(def, sent, fields), nil
}

// ReplyError is the failure that a reply declares under "error", or is empty.
func ReplyError(def *objectives.Definition, line string) string {
	fields, _ := decodeReply(def, line)
	return errorReason(def, fields)
}

func decodeReply(def *objectives.Definition, line string) (map[string]any, error) {
	if len(line) > maxLine {
		return nil, fmt.Errorf("the reply is longer than %d MB: print only the readings on that line", maxLine>>20)
	}
	line = tidy(line)
	essential := def.Essential()
	if bare := strings.Trim(asJSON(line), `"`); bare == "null" || isNumber(bare) {
		if len(essential) > 1 {
			return nil, fmt.Errorf("%q is one number, and %s needs %s: print a JSON object of readings", clip(line, 80), strings.Join(def.Problem.ObjectiveNames(), " with "), strings.Join(essential, ", "))
		}
		fields := map[string]any{}
		for _, name := range essential {
			fields[name] = bare
		}
		return fields, nil
	}
	chatter, object, found := strings.Cut(line, "{")
	var fields map[string]any
	if found {
		fields = decodeObject("{" + object)
	}
	measured := slices.ContainsFunc(essential, func(name string) bool { _, given := fields[name]; return given })
	switch {
	case fields != nil && (chatter == "" || measured):
		return fields, nil
	case found && chatter == "" || line == "}":
		return nil, fmt.Errorf("%q is not valid JSON: print one object on one line, with names in quotes and a point for decimals", clip(line, 80))
	}
	return nil, fmt.Errorf("%q is not a reply: print a JSON object of readings, or one number with a point for decimals", clip(line, 80))
}

// isNumber is true of NaN and the infinities too.
func isNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil || err.(*strconv.NumError).Err == strconv.ErrRange || strings.EqualFold(text, "-nan")
}

// finite reads a number, in quotes or not.
func finite(value any) (float64, bool) {
	switch value.(type) {
	case json.Number, string:
		x, err := strconv.ParseFloat(strings.TrimSpace(fmt.Sprint(value)), 64)
		return x, err == nil && engine.Finite(x)
	}
	return 0, false
}

func interpret(def *objectives.Definition, sent engine.Point, fields map[string]any) objectives.Result {
	result := objectives.Result{Readings: map[string]float64{}}
	for name, value := range fields {
		_, echoed := def.Constants[name]
		if x, ok := finite(value); ok && !echoed && def.Linked[name] == "" {
			result.Readings[name] = x
		}
	}
	tooLong := takeLists(def, fields, &result)
	reached := slices.Clone(sent)
	for i := range def.Problem.Space {
		v := &def.Problem.Space[i]
		delete(result.Readings, v.Name)
		if value := fields[v.Name]; value != nil {
			x, err := parseSetting(v, value)
			if err != nil {
				result.Failure = clip("the reply reports an unreadable setting: "+err.Error(), maxLogLine)
				continue
			}
			reached[i] = x
		}
	}
	if !slices.Equal(reached, sent) {
		result.Reached = reached
	}
	if !usesName(def, "error") {
		delete(result.Readings, "error")
	}
	result.Wait = waitReason(def, fields)
	if result.Wait != "" {
		return result
	}
	if said := errorReason(def, fields); said != "" {
		result.Failure = said
		return result
	}
	if name := def.Lacking(result.Readings, result.Lists); name != "" {
		result.Failure = noObjective(name, fields)
	}
	if reason := cmp.Or(tooLong, commaFault(def, fields)); reason != "" {
		result.Failure = reason
	}
	return result
}

// takeLists reads the lists that the problem names. Whatever is no finite number in one is a gap. It says why, if it
// refuses one.
func takeLists(def *objectives.Definition, fields map[string]any, result *objectives.Result) (failure string) {
	for name, value := range fields {
		items, isList := value.([]any)
		if !isList || !slices.Contains(def.MeasuredNames(), name) {
			continue
		}
		if err := objectives.CheckLength(name, len(items)); err != nil {
			failure = err.Error()
			continue
		}
		list := make(objectives.List, len(items))
		for i, item := range items {
			var ok bool
			if list[i], ok = finite(item); !ok {
				list[i] = math.NaN()
			}
		}
		if result.Lists == nil {
			result.Lists = map[string]objectives.List{}
		}
		result.Lists[name] = list
	}
	return failure
}

// commaFault names a declared reading that is written like "1,5", which may mean two things.
func commaFault(def *objectives.Definition, fields map[string]any) string {
	for _, name := range def.MeasuredNames() {
		if text, ok := fields[name].(string); ok && decimalComma.MatchString(text) {
			return fmt.Sprintf("%s is %q: print numbers without commas, with a point for decimals", name, clip(text, 60))
		}
	}
	return ""
}

// parseSetting reads a reported setting. It finds the label 2 even if a program writes it back as 2.0.
func parseSetting(v *engine.Variable, value any) (float64, error) {
	x, err := v.Parse(value)
	if number, ok := finite(value); err != nil && ok {
		return v.Parse(number)
	}
	return x, err
}

// noObjective says why a reply has no objective. It quotes any text that stands in a reading named "error".
func noObjective(name string, fields map[string]any) string {
	value, present := fields[name]
	said := words(fields, "error")
	var reason string
	switch {
	case said != "" && len(fields) == 1:
		return said
	case present && value == nil:
		reason = name + " is null"
	case present:
		reason = fmt.Sprintf("%s is %s, not a finite number", name, clip(fmt.Sprint(value), 60))
	case len(fields) == 0:
		reason = "the reply has no " + name
	default:
		reason = fmt.Sprintf("the reply has no %s, only %s", name, clip(strings.Join(slices.Sorted(maps.Keys(fields)), ", "), 120))
	}
	if said != "" {
		return quote(said, reason)
	}
	return reason
}

// usesName reports whether a key of a reply is one of the problem's own readings or inputs.
func usesName(def *objectives.Definition, key string) bool {
	_, isConstant := def.Constants[key]
	return isConstant || def.Linked[key] != "" || slices.Contains(def.ReadingNames(), key) || slices.Contains(def.Problem.Space.Names(), key)
}

// noError lists the ways in which programs write that there is no error.
var noError = []string{"", "null", "none", "false", "nan", "{}", "[]"}

// errorReason is the failure that a reply declares, or is empty.
func errorReason(def *objectives.Definition, fields map[string]any) string {
	value := fields["error"]
	if value == nil || usesName(def, "error") {
		return ""
	}
	text, isText := value.(string)
	if !isText {
		encoded, _ := json.Marshal(value) // It came from JSON.
		text = string(encoded)
	}
	text = strings.TrimSpace(clip(text, maxReason))
	switch code, isCode := finite(value); {
	case isCode && code == 0, slices.Contains(noError, strings.ToLower(text)):
		return ""
	case isCode:
		return "the reply gives the error " + text + " (if that is a reading, list error under observables)"
	case value == true:
		return "the reply says that there was an error"
	}
	return text
}

// waitReason says why the machine is not ready, or is empty. A problem's own "wait" is no such reply,
// and nor is a number, which is a reading.
func waitReason(def *objectives.Definition, fields map[string]any) string {
	value := fields["wait"]
	if _, isReading := finite(value); value == nil || isReading || usesName(def, "wait") {
		return ""
	}
	if value == true {
		return "the evaluator asks to wait"
	}
	return words(fields, "wait")
}

// words is the text that a reply holds under a key, or is empty.
func words(fields map[string]any, key string) string {
	text, _ := fields[key].(string)
	return strings.TrimSpace(clip(text, maxReason))
}

// quote puts a program's own words before Vernier's, so that they survive a narrow screen.
func quote(said, reason string) string { return said + " (" + reason + ")" }
