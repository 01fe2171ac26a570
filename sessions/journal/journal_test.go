package journal

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

type collector struct {
	header Header
	ids    []int
}

func (c *collector) Header(h Header) error { c.header = h; return nil }
func (c *collector) Entry(e Entry) error   { c.ids = append(c.ids, e.ID); return nil }

const (
	head = `{"format":1,"problem":{},"seed":18446744073709551615}` + "\n"
	one  = `{"kind":"move","id":1}` + "\n"
	two  = `{"kind":"move","id":2}` + "\n"
)

func fileWith(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "run.jsonl")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got error %v, want one with %q", err, part)
	}
}

func TestEveryTearOfTheLastLineIsMended(t *testing.T) {
	for cut := range len(two) + 1 {
		path := fileWith(t, head+one+two[:cut])
		want, whole := []int{1, 3}, cut >= len(two)-1
		if whole {
			want = []int{1, 2, 3}
		}
		w, notice, err := Open(path, &collector{})
		must(t, err)
		if torn := cut > 0 && !whole; torn != strings.Contains(notice, ":3: dropped") {
			t.Errorf("cut at %d: notice %q", cut, notice)
		}
		must(t, w.Append(Entry{Kind: Move, ID: 3}))
		must(t, w.Close())
		var got collector
		if notice, err = Read(path, &got); notice != "" || err != nil || !slices.Equal(got.ids, want) {
			t.Errorf("cut at %d: read %v, %q, %v; want %v", cut, got.ids, notice, err, want)
		}
	}
}

func TestZerosLeftByAPowerCutAreATear(t *testing.T) {
	for _, cut := range []int{0, 9, len(two) - 1} {
		notice, err := Read(fileWith(t, head+one+two[:cut]+"\x00\x00"), &collector{})
		if err != nil || !strings.Contains(notice, ":3: dropped") {
			t.Errorf("cut at %d: %q, %v", cut, notice, err)
		}
	}
}

func TestDamageNamesTheLineAndChangesNothing(t *testing.T) {
	for text, want := range map[string]string{
		head + one + `{"kind":"move","x":{"a":1}` + "\n": ":3: the line is damaged",
		head + one + "[" + two:                           ":3: the line is damaged",
		head + one + two[:22] + "}":                      ":3: the line is damaged",
		head + one + two[:7] + two[8:22]:                 ":3: the line is damaged",
		head + one[:9] + "\n" + two:                      ":2: the line is damaged",
		head + one + "\x00\x00\n\n" + two:                ":3: the line is damaged",
		head + `{"kind":"move","id":"one"}` + "\n":       `:2: the line is damaged: "id"`,
		`{"format":2,"seed":"new"}` + "\n" + one:         "use a newer Vernier",
		"variables: {x: [0, 1]}\n":                       ":1: this is not the first line of a Vernier journal",
		"":                                               "is empty",
	} {
		path := fileWith(t, text)
		_, _, err := Open(path, &collector{})
		wantError(t, err, want)
		if after, _ := os.ReadFile(path); string(after) != text {
			t.Errorf("%q was changed to %q", text, after)
		}
	}
}

func TestAJournalSavedByAnEditorStillOpens(t *testing.T) {
	var got collector
	_, err := Read(fileWith(t, "\ufeff"+strings.ReplaceAll(head+one+"\n"+two, "\n", "\r\n")), &got)
	must(t, err)
	if !slices.Equal(got.ids, []int{1, 2}) || got.header.Seed != 1<<64-1 {
		t.Errorf("got %+v", got)
	}
}

func TestOneWriterAndAnyReaders(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.jsonl")
	w, err := Create(path, Header{Seed: 7})
	must(t, err)
	must(t, w.Append(Entry{Kind: Move, ID: 1}))

	_, err = Create(path, Header{})
	wantError(t, err, "already exists")
	_, _, err = Open(path, &collector{})
	wantError(t, err, "in use by another run")
	var got collector
	if _, err := Read(path, &got); err != nil || got.header.Seed != 7 || got.header.Format != 1 || len(got.ids) != 1 {
		t.Errorf("read %+v, %v while the journal was held", got, err)
	}

	must(t, w.Close())
	w, _, err = Open(path, &collector{})
	must(t, err)
	must(t, w.Close())
}

func TestNoLineFollowsAFailedWrite(t *testing.T) {
	path := fileWith(t, head)
	w, _, err := Open(path, &collector{})
	must(t, err)
	sound := w.file
	w.file, err = os.Open(path)
	must(t, err)
	wantError(t, w.Append(Entry{Kind: Move, ID: 1}), "cannot write the journal")
	w.file.Close()
	w.file = sound
	wantError(t, w.Append(Entry{Kind: Move, ID: 2}), "cannot write the journal")
	wantError(t, w.Close(), "cannot write the journal")
	if after, _ := os.ReadFile(path); string(after) != head {
		t.Errorf("the journal holds %q", after)
	}
}
