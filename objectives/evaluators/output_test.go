package evaluators

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"unicode"

	textunicode "golang.org/x/text/encoding/unicode"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

func wide(text string) string {
	encoded, _ := textunicode.UTF16(textunicode.LittleEndian, textunicode.IgnoreBOM).NewEncoder().String(text)
	return encoded
}

func TestLinesInUTF16(t *testing.T) {
	// The bytes of č and 上 hold those of line ends.
	want := []string{"busy", turnMark, `{"č上": 1}`, "5"}
	for _, mark := range []string{"", "\ufeff"} {
		output := wide(mark+"busy") + anyLineEnd + turnMark + "\n" + wide("\r\n{\"č上\": 1}\r\n\r\n5")
		var got []string
		eachLine(strings.NewReader(output), maxLine, func(line string) { got = append(got, tidy(line)) })
		if !slices.Equal(got, want) {
			t.Errorf("got %q", got)
		}
	}
}

func TestAStreamTellsChatterFromReplies(t *testing.T) {
	l := listener{def: definition()}
	for line, want := range map[string]bool{
		`{'y': 1}`: true, `{"level": 3, "error": null}`: true, `Measuring... {"y": 1}`: true, "1,5": true, "\x1b[1m{\"y\": 1,5}": true,
		`{'x': 3, 'mode': 'a b'}`: false, `last time: {"y": 1}`: false, "step 3": false,
	} {
		if fields, _ := decodeReply(l.def, line); l.isReply(line, fields) != want {
			t.Errorf("%q is a reply: want %v", line, want)
		}
	}
}

func TestARemarkAfterTheReplyDoesNotReplaceIt(t *testing.T) {
	output := transcript{log: &logger{}}
	output.add(`{"y": 1}`)
	output.add(`best so far: {"y": 0}`)
	expect(t, "remark", output.result(definition(), sent), objectives.Result{Readings: readings{"y": 1}, Failure: "print the reply last"})
}

// FuzzReply checks that any output gives finite readings or a printable reason, and that a reply
// in plain JSON is read as encoding/json reads it.
func FuzzReply(f *testing.F) {
	for _, output := range []string{"1.5", `{"y": 1, "g": NaN, "x": "3"}`, "busy\r\n\x1b[1m{'y': np.float64(2), 't': (1, 2)}", wide("\ufeff{\"y\": 2}\r\n"), `{"error": "a\u001b"}`} {
		f.Add(output)
	}
	f.Fuzz(func(t *testing.T, output string) {
		lines := transcript{log: &logger{}}
		eachLine(strings.NewReader(output), maxLine, lines.add)
		result := lines.result(definition(), sent)
		y, measured := result.Readings["y"]
		if !measured && result.Failure == "" || strings.ContainsFunc(result.Failure, unicode.IsControl) {
			t.Fatalf("got %+v", result)
		}
		for name, x := range result.Readings {
			if !engine.Finite(x) {
				t.Fatalf("%s is %v", name, x)
			}
		}
		if slices.ContainsFunc(result.Reached, func(x float64) bool { return !engine.Finite(x) }) {
			t.Fatalf("reached %v", result.Reached)
		}
		var plain map[string]any
		if json.Unmarshal([]byte(lines.last), &plain) == nil {
			if want, ok := plain["y"].(float64); ok && (!measured || y != want) {
				t.Fatalf("got %+v, want y = %v", result, want)
			}
		}
	})
}
