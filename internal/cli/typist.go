package cli

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/internal/printable"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/evaluators"
	"github.com/vernier/vernier/objectives/textfile"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/guard"
)

var errInputEnded = errors.New("standard input ended while readings were awaited: resume the run to type more")

// typist asks for a headless manual run's readings on standard error, and reads them from
// standard input.
type typist struct {
	client sessions.Client
	def    *objectives.Definition
	lines  chan string
	// asked and answered are step IDs.
	asked, answered int
}

// await prompts once for each step, and returns where the answer will come; nil if none is due.
func (t *typist) await(s *sessions.Snapshot) <-chan string {
	if s.State != sessions.AwaitingReadings || s.Next.ID == t.answered {
		return nil
	}
	if t.lines == nil {
		t.lines = make(chan string)
		go func() {
			defer close(t.lines)
			for input := bufio.NewScanner(os.Stdin); input.Scan(); {
				t.lines <- input.Text()
			}
		}()
	}
	if s.Next.ID != t.asked {
		t.asked = s.Next.ID
		if s.Next.Repeated == 0 {
			sayf("set %s", printable.Line(s.Problem.Space.Describe(s.Next.X)))
		}
		if candidate := s.Problem.Rules.Candidates().Describe(s.Next.X); candidate != "" {
			sayf("that is the candidate %s", printable.Line(candidate))
		}
		if s.Repeats > 1 {
			sayf("repeat %d of %d", s.Next.Repeated+1, s.Repeats)
		}
		t.prompt()
	}
	return t.lines
}

func (t *typist) prompt() {
	sayf("type %s (or: fail REASON, wait REASON)", printable.Line(strings.Join(t.def.MeasuredNames(), " ")))
}

func (t *typist) answer(step *guard.Step, line string) {
	if line = strings.TrimSpace(strings.TrimPrefix(line, "\ufeff")); line == "" {
		return
	}
	entered, err := parseTyped(t.def, line)
	if err != nil {
		sayf("%v", err)
		t.prompt()
		return
	}
	entered.ID, t.answered = step.ID, step.ID
	t.client.Send(entered)
}

// parseTyped reads numbers in order, NAME=NUMBER pairs, a JSON object, or "fail" or "wait" and a reason.
// A slip of the hand is an error, so that it is typed again rather than recorded.
func parseTyped(def *objectives.Definition, line string) (sessions.EnterReadings, error) {
	switch word, reason, _ := strings.Cut(line, " "); word {
	case "fail", "failed":
		return sessions.EnterReadings{Failure: cmp.Or(strings.TrimSpace(reason), "the operator marked it as failed")}, nil
	case "wait":
		return sessions.EnterReadings{Wait: cmp.Or(strings.TrimSpace(reason), "the operator marked it as not ready")}, nil
	}
	if reply, err := evaluators.ParseReply(def, make(engine.Point, len(def.Problem.Space)), line); err == nil && (reply.Wait != "" || evaluators.ReplyError(def, line) != "") {
		return sessions.EnterReadings{Readings: reply.Readings, Failure: reply.Failure, Wait: reply.Wait}, nil
	}
	names := def.MeasuredNames()
	texts, err := splitTyped(line, names)
	if err != nil {
		return sessions.EnterReadings{}, err
	}
	readings := map[string]float64{}
	for _, name := range names {
		text, given := texts[name]
		x, err := textfile.ParseNumber(text)
		switch {
		case !given && !slices.Contains(def.Required(), name):
		case !given:
			return sessions.EnterReadings{}, fmt.Errorf("the reading of %s is missing", name)
		case errors.Is(err, textfile.ErrNotNumber):
			return sessions.EnterReadings{}, fmt.Errorf("%s needs a number such as 12.5 or 3e-4, not %q", name, text)
		case err != nil:
			return sessions.EnterReadings{}, fmt.Errorf("%s is %q: %w", name, text, err)
		default:
			readings[name] = x
		}
	}
	return sessions.EnterReadings{Readings: readings}, nil
}

func splitTyped(line string, names []string) (map[string]string, error) {
	texts := map[string]string{}
	if strings.HasPrefix(line, "{") {
		var fields map[string]any
		if json.Unmarshal([]byte(line), &fields) != nil {
			return nil, errors.New("that is not a JSON object")
		}
		for name, value := range fields {
			texts[name] = engine.Text(value)
		}
		return texts, nil
	}
	for i, word := range strings.FieldsFunc(line, func(r rune) bool { return r == ' ' || r == '\t' }) { // other spaces group digits
		name, text, named := strings.Cut(word, "=")
		if !named && i >= len(names) {
			return nil, fmt.Errorf("%q is one value too many", word)
		}
		if !named {
			name, text = names[i], word
		}
		if _, twice := texts[name]; twice {
			return nil, fmt.Errorf("%s is given twice", name)
		}
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("there is no reading %q", name)
		}
		texts[name] = text
	}
	return texts, nil
}
