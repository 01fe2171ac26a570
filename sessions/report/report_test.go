package report

import (
	"bytes"
	"context"
	"encoding/xml"
	"fmt"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/vernier/vernier/sessions/record"
)

// journalOf is a run of a knob from 0 to 10, which minimises y with loss at most 5. Entries end it.
func journalOf(knob, method string, readings [][3]float64, entries ...string) string {
	var text strings.Builder
	fmt.Fprintf(&text, `{"format":1,"problem":{"name":%[1]s,"variables":{%[1]s:{"domain":[0,10],"start":1,"unit":%[1]s}},"objectives":{"y":"minimize"},`+
		`"constraints":{"loss":["less_than",5]},"noise":{"y":0,"loss":0},"safe":false},"method":%[2]q,"chosen":%[2]q,"budget":100000}`+"\n", knob, method)
	for i, r := range readings {
		fmt.Fprintf(&text, `{"kind":"move","id":%[1]d,"x":{%[2]s:%[3]v}}`+"\n"+`{"kind":"result","id":%[1]d,"readings":{"y":%[4]v,"loss":%[5]v}}`+"\n", i+1, knob, r[0], r[1], r[2])
	}
	return text.String() + strings.Join(entries, "\n")
}

func open(t *testing.T, text string) (*Report, string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "run.jsonl")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	review, err := record.LoadReview(path)
	must(t, err)
	r, page := New(context.Background(), review, ""), new(strings.Builder)
	must(t, r.WriteHTML(page))
	return r, page.String()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func want(t *testing.T, text string, present bool, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) != present {
			t.Errorf("%q is there: %v, want %v", part, !present, present)
		}
	}
}

var short = [][3]float64{{1, 4, 1}, {6, 9, 6}, {4, 1, 4}, {3, 0.5, 3}}

func TestThePageTellsTheRun(t *testing.T) {
	r, page := open(t, journalOf(`"x"`, "random", short,
		`{"kind":"limit","name":"loss","high":7,"key":"SHA256:k","key_name":"desk"}`, `{"kind":"action","action":"pause"}`,
		`{"kind":"move","id":5,"x":{"x":9}}`, `{"kind":"result","id":5,"failure":"no beam"}`))
	want(t, page, true, "Tuning 1 knob to minimise y, over 5 measurements, took it from 4 to 0.5.", "1 measurement read past a limit",
		"no beam", "desk", "loosened the limit on loss from 5 to 7", "paused", "There is no model to slice")
	want(t, page, false, "guarantee", "<script", "://", "NaN", "ZgotmplZ")
	// The crossing stands though the limit has since been loosened.
	if m := r.margins()[0]; m.Bound != 7 || m.Least != -1 || m.At != 2 || m.Crossings != 1 || m.Unread != 1 {
		t.Errorf("got the margin %+v", m)
	}
	if row := r.knobRows()[0]; row.Before != "1" || row.After != "3" || row.Change != "+2" || row.Left != "9" || row.To != 30 {
		t.Errorf("got the row %+v", row)
	}
}

func TestAModelIsSlicedAndAnEmptyRunIsNot(t *testing.T) {
	_, page := open(t, journalOf(`"x"`, "linebo", short))
	want(t, page, true, `<path class="band"`, "knobs that matter most")
	_, page = open(t, journalOf(`"x"`, "gone", short))
	want(t, page, true, "could not be rebuilt", `<path class="record"`)
	_, page = open(t, journalOf(`"x"`, "linebo", nil))
	want(t, page, true, "no measurement yet")
	want(t, page, false, "<figure", "NaN")
}

func TestUsersTextStaysText(t *testing.T) {
	const text = `"</text><script>$\\x{a}$ & \u202e\u001b"`
	r, page := open(t, journalOf(text, "random", short, `{"kind":"note","note":`+text+`,"key_name":`+text+`}`))
	want(t, page, true, "&lt;script&gt;")
	want(t, page, false, "<script", "\u202e", "\x1b")
	var file bytes.Buffer
	image, err := r.Image("knob:"+r.Problem.Space[0].Name, true)
	must(t, err)
	image.WriteTo(&file)
	want(t, file.String(), false, "<script", "\u202e")
	for in := xml.NewDecoder(&file); err == nil; {
		_, err = in.Token()
	}
	if err != io.EOF {
		t.Errorf("the SVG is not XML: %v", err)
	}
}

func TestImagesAreChosenByName(t *testing.T) {
	r, _ := open(t, journalOf(`"x"`, "random", short))
	image, err := r.Image("margin:loss", false)
	must(t, err)
	var file bytes.Buffer
	image.WriteTo(&file)
	_, err = png.Decode(&file)
	must(t, err)
	_, err = r.Image("loss", false)
	want(t, fmt.Sprint(err), true, "progress, margin:loss, knob:x")
}

func TestALongRunGivesASmallPageThatKeepsItsOneCrossing(t *testing.T) {
	if testing.Short() {
		t.Skip("slow: a long run")
	}
	readings := make([][3]float64, 20000)
	for i := range readings {
		readings[i] = [3]float64{float64(i%997) / 100, math.Sin(float64(i)), math.Cos(float64(3 * i))}
	}
	readings[12345][2] = 5.5
	notes := strings.Repeat(`{"kind":"action","action":"pause"}`+"\n"+`{"kind":"action","action":"continue"}`+"\n", 2000)
	_, page := open(t, journalOf(`"x"`, "random", readings, `{"kind":"note","note":"the first note"}`, notes))
	want(t, page, true, `<path class="crossed"`, ">12346<", "the first note", "3501 earlier actions")
	if len(page) > 200_000 {
		t.Errorf("the page has %d bytes", len(page))
	}
}

func TestTicksStandWhereTheySayAtAnySize(t *testing.T) {
	for _, e := range []extent{{1e-19, 3e-19, true}, {1e12, 1e12 + 3, true}, {-1e300, 1e300, true}, {1e-9, 1e3, true}, {7, 7, true}, {}} {
		a := valueAxis(e)
		offset, _ := strconv.ParseFloat(a.Offset, 64)
		for _, tick := range a.Ticks {
			if x, _ := strconv.ParseFloat(tick.Text, 64); !(math.Abs(a.place(offset+x)-tick.At) < 1e-3) || len(tick.Text) > 8 {
				t.Errorf("%v: the tick %+v, from %q", e, tick, a.Offset)
			}
		}
		if len(a.Ticks) < 2 {
			t.Errorf("%v has the ticks %v", e, a.Ticks)
		}
	}
}
