package cli

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/objectives/table"
	"github.com/vernier/vernier/objectives/textfile"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// dataFiles are the files of earlier measurements that --data names.
type dataFiles []string

func (f *dataFiles) register(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar((*[]string)(f), "data", nil, "a `FILE` of earlier measurements: CSV, TSV, BOOK.xlsx[#SHEET], an Xopt dump or a journal; may be repeated")
}

// refuseData lets a command that goes on with a run explain why it takes no --data.
func refuseData(cmd *cobra.Command) {
	cmd.Flags().Func("data", "", func(string) error {
		return errors.New("the journal holds the rows that the run began with. To add more, use `vernier add JOURNAL --data FILE`")
	})
	cmd.Flags().MarkHidden("data")
}

// warmStart returns the problem with the files' rows.
func (f dataFiles) warmStart(def *objectives.Definition, problem string) (*objectives.Definition, error) {
	if err := f.addTo(def, problem); err != nil {
		return nil, err
	}
	return sessions.WarmStart(def), nil
}

// addTo appends the files' rows to a problem's. A file counts once, also if it is the problem's own.
func (f dataFiles) addTo(def *objectives.Definition, problem string) error {
	type source struct {
		file  os.FileInfo
		sheet string
	}
	var seen []source
	if info, err := os.Stat(problem); err == nil && len(def.Imported) > 0 {
		seen = append(seen, source{file: info})
	}
	for _, path := range f {
		path, err := findJournal(path, def.Problem.Name)
		if err != nil {
			return err
		}
		t, err := readTable(path, def)
		if err != nil {
			return err
		}
		file, _ := table.SplitSheet(path)
		if info, err := os.Stat(file); err == nil {
			if slices.ContainsFunc(seen, func(other source) bool { return os.SameFile(info, other.file) && t.Sheet == other.sheet }) {
				def.Notices = append(def.Notices, path+" is named twice, and its rows are used once")
				continue
			}
			seen = append(seen, source{info, t.Sheet})
		}
		if err := t.AddTo(def); err != nil {
			return err
		}
	}
	return nil
}

// readTable tells a file's kind by its content. The problem, which may be nil, helps to find a header.
func readTable(path string, def *objectives.Definition) (*table.Table, error) {
	if path == "" {
		return nil, errors.New("the data file's name is empty: name a file")
	}
	path, sheet := table.SplitSheet(path)
	if journal.Is(path) && sheet == "" {
		r, err := (&record.Loader{Path: path, Whole: true}).Load()
		if err != nil {
			return nil, err
		}
		return record.Table(r), nil
	}
	data, err := textfile.Read(path, table.MaxMegabytes)
	if err != nil {
		return nil, err
	}
	// Without its zero bytes, UTF-16 shows its ASCII.
	opening := bytes.TrimLeft(bytes.ReplaceAll(data[:min(len(data), 1<<16)], []byte{0}, nil), "\xef\xbb\xbf\xfe\xff")
	switch {
	case table.IsWorkbook(data):
		return table.ParseSheet(path, sheet, data, def)
	case sheet != "":
		return nil, fmt.Errorf("%s is no workbook, so it has no sheet %q: leave out the #", path, sheet)
	case bytes.HasPrefix(opening, []byte(`{"format":`)):
		return nil, fmt.Errorf("%s is a journal in a pipe or a damaged one: name the file that `vernier run` wrote", path)
	case dumpOpening.Match(opening):
		return problemfile.ParseData(path, data)
	}
	return table.Parse(path, data, def)
}

// dumpOpening matches a JSON object, or a line that opens one of an Xopt dump's sections.
var dumpOpening = regexp.MustCompile(`\A\s*\{\s*"|(?:\A|[\r\n])(?:data|vocs|generator|evaluator|variables):[ \t]*[\r\n{]`)
