package interview

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/objectives/table"
)

const notebook = "T [°C],\"base, dry\",pressure,yield,purity\n20,DBU,2,10,90\n40,TEA,2,30,91.5\n60,DBU,2,35.5,80\n50,TEA,2,33,85\n"

// begin returns an interview, and where its file will be.
func begin() (*Interview, *[]byte) {
	var saved []byte
	return New(Host{
		Path:         "p.yaml",
		ReadTable:    func(path string) (*table.Table, error) { return table.Parse(path, []byte(notebook), nil) },
		SplitCommand: func(line string) ([]string, error) { return strings.Fields(line), nil },
		CheckPath:    func(string) error { return nil },
		Save: func(path string, text []byte) error {
			if path == "full" {
				return errors.New("the disk is full")
			}
			saved = text
			return nil
		},
	}), &saved
}

// say gives answers, with | between them. One that begins with ! must be refused, and < goes back.
func say(t *testing.T, iv *Interview, answers string) {
	t.Helper()
	for answer := range strings.SplitSeq(answers, "|") {
		q := iv.Question()
		if q == nil {
			t.Fatalf("no question is left for %q", answer)
		}
		if answer == "<" {
			iv.Back()
			continue
		}
		answer, wrong := strings.CutPrefix(answer, "!")
		if err := iv.Answer(answer); wrong != (err != nil) {
			t.Fatalf("%s %q: %v", q.Text, answer, err)
		}
	}
}

func TestAnswersMeanWhatTheFileWould(t *testing.T) {
	for answers, want := range map[string]string{
		"|!|!a, a|heater, no|!5|0 to 10 kW|on, off||!heater|y, T|!|max|| |!5|< 180||yes|!11|3|!maybe|off|!0|2 kW|2|!|!./m {fan}|./m {heater}|!0|60|full|!|<||2": `
variables: {heater: {domain: [0, 10], start: 3, max_step: 2, unit: kW}, "no": {values: ["on", "off"], start: "off"}}
objectives: {y: maximize}
constraints: {T: [less_than, 180]}
evaluator: {command: [./m, "{heater}"]}
budget: 60`,
		"|a,b|0-100|0..100|!a + b == 300|!a + c == 1|a + b == 100|size, cost, note|3|135||2|1 to 2,5|||!c|b|no|yes|!101|40|!50|60||!300|8|a|||": `
variables: {a: {domain: [0, 100], start: 40, per_batch: true}, b: {domain: [0, 100], start: 60}}
rules: ["a + b == 100"]
objectives: {size: [target, 135], cost: minimize, b: minimize}
constraints: {cost: [bounds, 1, 2.5]}
observables: [note]
safe: false
evaluator: {manual: true, plate: 8}
budget: 24`,
		"with|n.csv|!T, time||10 to 80 °C|||||||||2|40|!dbx|DBU|||||": `
variables: {T: {domain: [10, 80], unit: °C, start: 40}, "base, dry": {values: [DBU, TEA], start: DBU}}
settings: {excursion: 0}
constants: {pressure: 2}
objectives: {yield: maximize}
observables: [purity]
evaluator: {manual: true}
budget: 20`,
	} {
		iv, saved := begin()
		say(t, iv, answers)
		if q := iv.Question(); q != nil {
			t.Fatalf("still open: %s", q.Text)
		}
		if got, want := canonical(t, string(*saved)), canonical(t, want); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func canonical(t *testing.T, file string) string {
	def, err := problemfile.Parse("p.yaml", []byte(file), "")
	if err != nil {
		t.Fatal(err)
	}
	text, _ := problemfile.Marshal(def)
	return string(text)
}

func TestSettingsAreReadAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]*engine.Variable{
		"-5 - -1":                        {Low: -5, High: -1},
		"from 20°C to 80°C":              {Low: 20, High: 80, Unit: "°C"},
		"0,5 to 2,5 mol%, in steps of 1": {Low: 0.5, High: 2.5, Step: 1, Unit: "mol%"},
		"1e-6..1e-1 1/s log":             {Low: 1e-6, High: 0.1, Unit: "1/s", Log: true},
		"10, 0,5, 2":                     {Low: 0.5, High: 10, Levels: []float64{0.5, 2, 10}},
		"2,6-lutidine, DBU":              {Labels: []any{"2,6-lutidine", "DBU"}},
		"1-2, 3-4":                       {Labels: []any{"1-2", "3-4"}},
		"1 min to 2 h":                   nil,
		"1,000 to 2,000":                 nil,
		"20 to 80, by 5":                 nil,
		"80 to 20":                       nil,
	} {
		got, err := parseSettings("", text)
		if want == nil && err == nil || want != nil && !reflect.DeepEqual(&got, want) {
			t.Errorf("%q gave %+v, %v", text, got, err)
		}
	}
}

func TestAnyAnswersGiveAValidFileOrNone(t *testing.T) {
	words := []string{"", "", "", "1", "2", "3", "<", "a", "a, b", "y", "y: {", "\"#", "0 to 1", "-1 to 9 log", "x, y", "> 0", "a < b", "\x1b[2J", "{a}"}
	rapid.Check(t, func(t *rapid.T) {
		iv, saved := begin()
		for range 90 {
			if iv.Question() == nil {
				if _, err := problemfile.Parse("p.yaml", *saved, ""); err != nil {
					t.Fatalf("%v\n%s", err, *saved)
				}
				return
			}
			before, answer := iv.Understood(), rapid.SampledFrom(words).Draw(t, "answer")
			if answer == "<" {
				iv.Back()
			} else if iv.Answer(answer) != nil && !reflect.DeepEqual(before, iv.Understood()) || *saved != nil && iv.Question() != nil {
				t.Fatalf("%q left a trace", answer)
			}
		}
	})
}
