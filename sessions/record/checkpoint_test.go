package record

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/vernier/vernier/internal/testlength"
	"github.com/vernier/vernier/sessions/journal"
)

// dump writes values in full, private fields too. Moves and lines are numbered, so that it shows which are one.
func dump(values ...any) string {
	d := dumper{seen: map[uintptr]int{}}
	for _, value := range values {
		d.write(reflect.ValueOf(value))
	}
	return d.String()
}

type dumper struct {
	strings.Builder
	seen map[uintptr]int
}

func (d *dumper) write(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Func || !v.IsValid():
	case v.Type() == reflect.TypeFor[time.Time]():
		fmt.Fprint(d, v.Field(0).Uint(), v.Field(1).Int())
	case kind == reflect.Pointer && !v.IsNil() && slices.Contains([]string{"Move", "Line", "Definition"}, v.Type().Elem().Name()):
		if d.seen[v.Pointer()] == 0 && v.Type().Elem().Name() != "Definition" {
			d.seen[v.Pointer()] = len(d.seen) + 1
			d.write(v.Elem())
		}
		fmt.Fprint(d, "#", d.seen[v.Pointer()])
	case kind == reflect.Pointer || kind == reflect.Interface:
		d.write(v.Elem())
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if name := v.Type().Field(i).Name; !v.Field(i).IsZero() && !slices.Contains(notSaved, name) && !isEmpty(v.Field(i)) {
				d.WriteString(name + ":")
				d.write(v.Field(i))
			}
		}
	case kind == reflect.Slice:
		for i := range v.Len() {
			d.write(v.Index(i))
		}
	case kind == reflect.Map:
		keys := v.MapKeys()
		slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(fmt.Sprint(a), fmt.Sprint(b)) })
		for _, key := range keys {
			d.write(key)
			d.write(v.MapIndex(key))
		}
	case kind == reflect.Float64:
		d.WriteString(strconv.FormatFloat(v.Float()+0, 'g', -1, 64))
	default:
		fmt.Fprint(d, v)
	}
	d.WriteString(" ")
}

func isEmpty(v reflect.Value) bool {
	return (v.Kind() == reflect.Slice || v.Kind() == reflect.Map) && v.Len() == 0
}

// notSaved are the fields that serve one process, and Rules, whose formulas are programs.
var notSaved = []string{"thinning", "archive", "published", "loading", "unshared", "Rules", "When"}

func difference(got, want string) string {
	got, want = strings.Join(strings.Fields(got), " "), strings.Join(strings.Fields(want), " ")
	i := 0
	for i < min(len(got), len(want)) && got[i] == want[i] {
		i++
	}
	around := func(s string) string { return s[max(i-150, 0):min(i+80, len(s))] }
	return fmt.Sprintf("\n got %s\nwant %s", around(got), around(want))
}

func same(got, want string) bool { return slices.Equal(strings.Fields(got), strings.Fields(want)) }

func TestACheckpointHasEveryFieldOfARecord(t *testing.T) {
	// These follow from the header and the amendment, or are saved apart from the state.
	elsewhere := strings.Fields(`Path Header Notices Definition Amendment Problem Measurements Trials Feedback imports def conditional
		Space Candidates Objective Noise Derived Parts NoiseReadings Context Track Safe Seed Inside Earlier Others OtherNoise Reference`)
	passed := func(f reflect.StructField) bool {
		return slices.Contains(elsewhere, f.Name) || slices.Contains(notSaved, f.Name)
	}
	var plain func(reflect.Type, string)
	plain = func(of reflect.Type, path string) {
		switch of.Kind() {
		case reflect.Pointer, reflect.Slice, reflect.Map:
			plain(of.Elem(), path)
		case reflect.Func, reflect.Chan:
			t.Errorf("%s is no data", path)
		case reflect.Struct:
			for f := range of.Fields() {
				if f.IsExported() {
					plain(f.Type, path+"."+f.Name)
				} else if of != reflect.TypeFor[time.Time]() && !passed(f) {
					t.Errorf("%s.%s must be exported, or a checkpoint loses it", path, f.Name)
				}
			}
		}
	}
	plain(reflect.TypeFor[row](), "row")
	r := &Record{}
	var saved func(reflect.Value, string)
	saved = func(v reflect.Value, path string) {
		listed := func(p any) bool {
			return reflect.TypeOf(p).Elem() == v.Type() && reflect.ValueOf(p).Pointer() == v.UnsafeAddr()
		}
		switch {
		case slices.ContainsFunc(r.state(), listed):
			plain(v.Type(), path)
		case v.Kind() != reflect.Struct:
			t.Errorf("%s must be listed in Record.state, unless it follows from the problem", path)
		default:
			for f, field := range v.Fields() {
				if !passed(f) {
					saved(field, path+"."+f.Name)
				}
			}
		}
	}
	saved(reflect.ValueOf(r).Elem(), "Record")
}

// resaver replaces its record by a saved and restored one after every entry.
type resaver struct{ Loader }

func (r *resaver) Entry(e journal.Entry) error {
	var file bytes.Buffer
	if err := r.Loader.Entry(e); err != nil {
		return err
	}
	if err := r.Record.save(&file); err != nil {
		return err
	}
	header := r.Record.Header
	if err := r.Header(header); err != nil {
		return err
	}
	return r.Restore(&file)
}

func TestEveryKindOfEntrySurvivesACheckpoint(t *testing.T) {
	paths, _ := filepath.Glob("../../internal/cli/testdata/format1/*.jsonl")
	if len(paths) < 20 {
		t.Fatalf("found only %d kept journals", len(paths))
	}
	for _, path := range paths {
		again := &resaver{Loader{Path: path}}
		notice, err := journal.Read(path, again)
		if err != nil {
			t.Fatal(err)
		}
		if got, want := dump(again.Finish(notice)), dump(load(t, &Loader{Path: path})); !same(got, want) {
			t.Errorf("%s: %s", path, difference(got, want))
		}
	}
}

// counter counts the entries that it is given.
type counter struct {
	Loader
	entries int
}

func (c *counter) Entry(e journal.Entry) error {
	c.entries++
	return c.Loader.Entry(e)
}

// checkpointed writes a journal and its checkpoint, and returns the latter.
func checkpointed(t *testing.T, path string, text []byte) []byte {
	t.Helper()
	if err := journal.Checkpoint(writeFile(t, path, text), &Loader{Path: path}); err != nil {
		t.Fatal(err)
	}
	saved, _ := os.ReadFile(journal.CheckpointPath(path))
	return saved
}

// compare loads a journal with its checkpoint and without, and reports whether the checkpoint was of use.
func compare(t *testing.T, path, what string) (used bool) {
	t.Helper()
	with, without := &counter{Loader: Loader{Path: path}}, &counter{Loader: Loader{Path: path, EveryEntry: true}}
	state := func(c *counter) string {
		notice, err := journal.Read(path, c)
		if err != nil {
			return err.Error()
		}
		return dump(c.Finish(notice))
	}
	if got, want := state(with), state(without); !same(got, want) {
		t.Fatalf("%s: %s", what, difference(got, want))
	}
	return with.entries < without.entries
}

func TestARecordIsTheSameWithAndWithoutItsCheckpoint(t *testing.T) {
	holdFew(t)
	random, used := rand.New(rand.NewPCG(3, 4)), 0
	for seed := range uint64(testlength.Count(3, 12)) {
		path, text := filepath.Join(t.TempDir(), "run.jsonl"), randomJournal(seed, 300, seed%3 == 0)
		for cut := len(text) / 3; cut < len(text); cut += random.IntN(len(text) / 3) {
			checkpointed(t, path, text[:cut]) // each is made from the one before
			writeFile(t, path, text[:cut+random.IntN(len(text)-cut)])
			if compare(t, path, fmt.Sprintf("seed %d, cut at %d", seed, cut)) {
				used++
			}
		}
	}
	if used < 6 {
		t.Errorf("only %d checkpoints were used", used)
	}
}

func TestACheckpointThatDoesNotFitIsPassedOver(t *testing.T) {
	holdFew(t)
	path, text := filepath.Join(t.TempDir(), "run.jsonl"), randomJournal(1, 130, false)
	foreign := checkpointed(t, path, randomJournal(2, 120, false))
	saved := checkpointed(t, path, text)
	if !compare(t, path, "as it was written") || foreign == nil {
		t.Fatal("a sound checkpoint was not used")
	}
	random := rand.New(rand.NewPCG(5, 6))
	flipped := func(data []byte, at int) []byte {
		data = slices.Clone(data)
		data[at] ^= 1
		return data
	}
	refuse := func(what string, journalText, checkpoint []byte) {
		writeFile(t, journal.CheckpointPath(path), checkpoint)
		if compare(t, writeFile(t, path, journalText), what) {
			t.Errorf("%s: the checkpoint was used", what)
		}
	}
	refuse("another run's", text, foreign)
	for try := range 6 {
		at, in := random.IntN(len(saved)), random.IntN(len(text))
		if try < 4 {
			at, in = []int{0, 30, len(saved) - 5, len(saved) - 1}[try], len(text)-1-try
		}
		refuse(fmt.Sprint("cut at ", at), text, saved[:at])
		refuse(fmt.Sprint("changed at ", at), text, flipped(saved, at))
		refuse(fmt.Sprint("the journal cut at ", in), text[:in], saved)
		refuse(fmt.Sprint("the journal changed at ", in), flipped(text, in), saved)
	}
	usual := journal.Program
	defer func() { journal.Program = usual }()
	journal.Program = strings.Repeat("0", len(usual))
	refuse("another program's", text, saved)
}

func TestAWantedMeasurementIsHeldHoweverOld(t *testing.T) {
	holdFew(t)
	path := filepath.Join(t.TempDir(), "run.jsonl")
	checkpointed(t, path, randomJournal(1, 300, false))
	r, whole := load(t, &Loader{Path: path}), load(t, &Loader{Path: path, Whole: true})
	index := 1
	for Find(r.Measurements, index) != nil {
		index++
	}
	loader := &Loader{Path: path, Wanted: index}
	m, err := load(t, loader).Measurement(index)
	if err != nil || !slices.Equal(m.X, whole.Measurements[index-1].X) {
		t.Errorf("measurement %d is at %v: %v", index, m.X, err)
	}
	if loader.Save() != nil {
		t.Error("that record is not the journal's own, and must not be saved")
	}
}
