package journal

import (
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

type keeper struct {
	header  Header
	entries []Entry
}

func (k *keeper) Header(h Header) error { k.header = h; return nil }
func (k *keeper) Entry(e Entry) error   { k.entries = append(k.entries, e); return nil }

// fill draws every field by its type, so that one added later is covered too. Empty lists and maps
// are left nil, as a journal does not tell the two apart.
func fill(t *rapid.T, v reflect.Value) {
	draw := func(into reflect.Type) reflect.Value {
		item := reflect.New(into).Elem()
		fill(t, item)
		return item
	}
	switch {
	case v.Type() == reflect.TypeFor[time.Time]():
		v.Set(reflect.ValueOf(time.Unix(0, rapid.Int64().Draw(t, "time")).UTC()))
	case v.Type() == reflect.TypeFor[json.RawMessage]():
		v.SetBytes([]byte(`{"name":"p"}`))
	case v.Kind() == reflect.Array:
		for i := range v.Len() {
			fill(t, v.Index(i))
		}
	case v.Kind() == reflect.Struct:
		for _, field := range v.Fields() {
			if rapid.Bool().Draw(t, "set") {
				fill(t, field)
			}
		}
	case v.Kind() == reflect.Pointer:
		v.Set(draw(v.Type().Elem()).Addr())
	case v.Kind() == reflect.Slice:
		v.Set(reflect.Append(v, draw(v.Type().Elem())))
	case v.Kind() == reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(draw(v.Type().Key()), draw(v.Type().Elem()))
	case v.Kind() == reflect.Interface:
		v.Set(draw(reflect.TypeOf(rapid.SampledFrom([]any{"", 0.0, false}).Draw(t, "type"))))
	case v.Kind() == reflect.String:
		v.SetString(rapid.String().Draw(t, "text"))
	case v.Kind() == reflect.Float64:
		v.SetFloat(rapid.Float64().Draw(t, "number"))
	case v.Kind() == reflect.Bool:
		v.SetBool(rapid.Bool().Draw(t, "flag"))
	case v.CanInt():
		v.SetInt(rapid.Int64().Draw(t, "count"))
	default:
		v.SetUint(rapid.Uint64().Draw(t, "count"))
	}
}

func TestEveryFieldOfEveryEntryReadsBack(t *testing.T) {
	must(t, flag.Set("rapid.seed", "1"))
	path := filepath.Join(t.TempDir(), "run.jsonl")
	rapid.Check(t, func(t *rapid.T) {
		defer os.Remove(path)
		want := keeper{entries: make([]Entry, rapid.IntRange(1, 5).Draw(t, "entries"))}
		fill(t, reflect.ValueOf(&want.header).Elem())
		want.header.Format, want.header.Problem = Format, []byte(`{"name":"a"}`)
		w, err := Create(path, want.header)
		if err != nil {
			t.Fatal(err)
		}
		for i := range want.entries {
			fill(t, reflect.ValueOf(&want.entries[i]).Elem())
			w.Append(want.entries[i])
		}
		var got keeper
		closing := w.Close()
		if notice, err := Read(path, &got); closing != nil || err != nil || notice != "" || !reflect.DeepEqual(got, want) {
			t.Fatalf("read %+v (%v, %v, %q), want %+v", got, closing, err, notice, want)
		}
	})
}

func TestAJournalFromAnEditorOpensOrNamesTheCause(t *testing.T) {
	if testing.Short() {
		t.Skip("slow: it reads a line of 64 MB")
	}
	sound := head + one + two
	for _, text := range []string{"\ufeff" + sound, strings.ReplaceAll(sound, "\n", " \r\n"), "\n" + strings.ReplaceAll(sound, "\n", "\n\n")} {
		var got keeper
		if notice, err := Read(fileWith(t, text), &got); err != nil || notice != "" || len(got.entries) != 2 {
			t.Errorf("%q: read %v, %q, %v", text, got.entries, notice, err)
		}
	}
	for text, want := range map[string]string{
		"\xff\xfe{\x00\"\x00f\x00":                   "UTF-16",
		strings.ReplaceAll(sound, "\n", "\r"):        "CR alone",
		head + `{"time":"2026-01-05 09:00"}` + "\n":  `the time "2026-01-05 09:00"`,
		`{"format":"1"}`:                             "a whole number",
		"{\n  \"format\": 1\n}\n":                    "reformatted",
		head + `{"note":"caf` + "\xe9\"}\n" + one:    ":2: the line is not UTF-8",
		head + strings.Repeat("x", maxLine+1) + "\n": ":2: the line is longer than 64 MB",
	} {
		_, err := Read(fileWith(t, text), &keeper{})
		wantError(t, err, want)
	}
}
