package interview

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/textfile"
)

const none = "none"

func isNone(answer string) bool {
	return slices.Contains([]string{none, "no", "n", "-"}, strings.ToLower(answer))
}

func splitAt(text, separator string) (items []string) {
	for item := range strings.SplitSeq(text, separator) {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

// splitList takes the surest separator that the text has, so that "0,5; 1" and "2,6-lutidine, DBU" are two items each.
func splitList(text string) []string {
	for _, separator := range []string{";", ", "} {
		if strings.Contains(text, separator) {
			return splitAt(text, separator)
		}
	}
	return splitAt(text, ",")
}

func parseNumber(text string) (float64, error) {
	x, err := textfile.ParseNumber(strings.TrimSpace(text))
	if errors.Is(err, textfile.ErrNotNumber) {
		err = fmt.Errorf("give a number such as 12.5, not %.30q", text)
	}
	return x, err
}

const (
	number = `([-+−]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][-+]?\d+)?)`
	// unit has no separator of a list, and begins with no digit but for that of 1/s.
	unit = `((?:1/|[^\d\s,;.+−–-])[^,;]*?)??`
)

var (
	rangeForm = regexp.MustCompile(`(?i)^(?:from )?` + number + `\s*` + unit + `\s*(?:to|\.\.\.?|-|–)\s*` + number + `\s*` + unit +
		`(?:,?\s*(?:in )?steps?(?: of)?\s*` + number + `\s*` + unit + `)?(,?\s+log(?:arithmic)?)?$`)
	boundForm = regexp.MustCompile(`(?i)^(?:(<=?|≤|below|under|at most|less than)|>=?|≥|above|over|at least|more than)\s*` + number + `\s*%?$`)
	rangeLike = regexp.MustCompile(`(?i)\d.*\bto\b.*\d`)
)

// parseRange reads "20 to 80 °C step 5". It returns nil if the text is no range.
func parseRange(text string) (*engine.Variable, error) {
	parts := rangeForm.FindStringSubmatch(text)
	if parts == nil {
		return nil, nil
	}
	v := &engine.Variable{Unit: cmp.Or(parts[4], parts[2], parts[6]), Log: parts[7] != ""}
	for _, other := range []string{parts[2], parts[6]} {
		if other != "" && other != v.Unit {
			return nil, fmt.Errorf("that has two units, %s and %s: give all numbers in one", other, v.Unit)
		}
	}
	var errs [3]error
	v.Low, errs[0] = parseNumber(parts[1])
	v.High, errs[1] = parseNumber(parts[3])
	v.Step, errs[2] = parseNumber(cmp.Or(parts[5], "0"))
	switch err := cmp.Or(errs[:]...); {
	case err != nil:
		return nil, err
	case v.Low >= v.High:
		return nil, errors.New("the second number must be above the first")
	case parts[5] != "" && v.Step <= 0:
		return nil, errors.New("the step must be above 0")
	}
	return v, nil
}

// parseSettings reads a range, or a list of two or more choices.
func parseSettings(name, text string) (engine.Variable, error) {
	v, items := engine.Variable{Name: name}, splitList(text)
	switch ranged, err := parseRange(text); {
	case err != nil:
		return v, err
	case ranged != nil:
		ranged.Name = name
		return *ranged, nil
	case len(items) < 2 || slices.ContainsFunc(items, rangeLike.MatchString):
		return v, errors.New("give a range, as in 20 to 80, or a list, as in water, ethanol")
	}
	for _, item := range items {
		x, err := textfile.ParseNumber(item)
		if err != nil {
			v.Levels = nil
			for _, label := range items {
				v.Labels = append(v.Labels, label)
			}
			return v, nil
		}
		v.Levels = append(v.Levels, x)
	}
	slices.Sort(v.Levels)
	v.Low, v.High = v.Levels[0], v.Levels[len(v.Levels)-1]
	return v, nil
}

// choices lists the values of a knob that has a list, or is nil.
func choices(v *engine.Variable) []any {
	values := slices.Clone(v.Labels)
	for _, level := range v.Levels {
		values = append(values, level)
	}
	return values
}

// describeSettings writes what parseSettings reads.
func describeSettings(v *engine.Variable) string {
	var items []string
	for _, value := range choices(v) {
		items = append(items, engine.Text(value))
	}
	if items != nil {
		return strings.Join(items, ", ")
	}
	text := strings.TrimSpace(engine.Text(v.Low) + " to " + engine.Text(v.High) + " " + v.Unit)
	if v.Step > 0 {
		text += " step " + engine.Text(v.Step)
	}
	if v.Log {
		text += " log"
	}
	return text
}

// parseSetting returns one of a knob's settings, in YAML.
func parseSetting(v *engine.Variable, text string) (string, error) {
	if v.Labels != nil {
		at := slices.IndexFunc(v.Labels, func(label any) bool { return engine.Text(label) == text })
		if at < 0 {
			return "", errors.New("give one of " + describeSettings(v))
		}
		return yamlValue(v.Labels[at]), nil
	}
	x, err := parseNumber(strings.TrimSuffix(text, v.Unit))
	if err == nil && v.Round(x) != x {
		err = fmt.Errorf("%s is not among %s: the nearest setting is %s", engine.Text(x), describeSettings(v), v.Text(v.Round(x)))
	}
	return engine.Text(x), err
}

// parseLimit reads "< 5", "> 90" or "18 to 25". An open side is infinite.
func parseLimit(text string) (low, high float64, err error) {
	if parts := boundForm.FindStringSubmatch(text); parts != nil {
		bound, err := parseNumber(parts[2])
		if parts[1] != "" {
			return math.Inf(-1), bound, err
		}
		return bound, math.Inf(1), err
	}
	v, err := parseRange(text)
	if v == nil || v.Step > 0 || v.Log {
		return 0, 0, cmp.Or(err, errors.New("write < 5, > 90 or 18 to 25, with the numbers as they are read, or none"))
	}
	return v.Low, v.High, nil
}
