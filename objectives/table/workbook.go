package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/vernier/vernier/objectives"
)

// maxUnpackedMegabytes bounds a workbook, which takes up to twenty times its unpacked size in memory.
const maxUnpackedMegabytes = 128

const zipMark, compoundMark = "PK\x03\x04", "\xd0\xcf\x11\xe0"

// IsWorkbook reports whether a file begins as a spreadsheet's own do.
func IsWorkbook(data []byte) bool {
	return bytes.HasPrefix(data, []byte(zipMark)) || bytes.HasPrefix(data, []byte(compoundMark))
}

// SplitSheet takes FILE#SHEET apart, unless a file has that whole name.
func SplitSheet(path string) (file, sheet string) {
	for at := len(path); at > 0; at = strings.LastIndexByte(path[:at], '#') {
		if _, err := os.Stat(path[:at]); err == nil {
			return path[:at], path[min(at+1, len(path)):]
		}
	}
	return path, ""
}

// workbook is an open .xlsx file.
type workbook struct {
	*excelize.File
	archive *zip.Reader
	path    string
	// percentages says, of the styles met so far, which are those of a percentage.
	percentages map[int]bool
}

// ParseSheet reads one sheet of an .xlsx workbook. If none is named it takes the only visible sheet with a
// table that suits def, which may be nil.
func ParseSheet(path, sheet string, data []byte, def *objectives.Definition) (t *Table, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			t, err = nil, fmt.Errorf("%s: %w", path, damaged(fmt.Errorf("%v", cause)))
		}
	}()
	w, err := openWorkbook(path, data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	defer w.Close()
	names := w.GetSheetList()
	if sheet == "" {
		return w.chooseSheet(def)
	}
	at := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), strings.TrimSpace(sheet)) })
	if at < 0 {
		return nil, fmt.Errorf("%s has no sheet %q: use one of %s", path, sheet, list(names))
	}
	return w.readSheet(names[at], def)
}

func damaged(cause error) error {
	return fmt.Errorf("the workbook is damaged (%w): save it again as .xlsx, or save the sheet as CSV", cause)
}

func openWorkbook(path string, data []byte) (*workbook, error) {
	if !bytes.HasPrefix(data, []byte(zipMark)) {
		return nil, errors.New("this is an old .xls workbook, or one with a password: save it as .xlsx without one, or save the sheet as CSV")
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	const limit = maxUnpackedMegabytes << 20
	var size uint64
	for _, part := range archive.File {
		size += min(part.UncompressedSize64, limit+1)
	}
	switch {
	case !slices.ContainsFunc(archive.File, isWorkbookPart):
		return nil, errors.New("this is an archive, or a workbook of another kind than .xlsx: save it as .xlsx, or save the sheet as CSV")
	case size > limit:
		return nil, fmt.Errorf("the workbook unpacks to more than the limit of %d MB: save the sheet as CSV", maxUnpackedMegabytes)
	}
	// With the two limits equal, nothing is unpacked to a temporary file.
	file, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit})
	if err != nil {
		return nil, damaged(err)
	}
	return &workbook{file, archive, path, map[int]bool{}}, nil
}

// chooseSheet never picks between two sheets that would both do.
func (w *workbook) chooseSheet(def *objectives.Definition) (*Table, error) {
	names := slices.DeleteFunc(w.GetSheetList(), func(name string) bool {
		visible, _ := w.GetSheetVisible(name)
		return !visible
	})
	if len(names) == 1 {
		return w.readSheet(names[0], def)
	}
	var chosen *Table
	var suitable []string
	var faults []error
	for _, name := range names {
		t, err := w.readSheet(name, def)
		if err == nil {
			err = t.suits(def)
		}
		if err != nil {
			faults = append(faults, err)
			continue
		}
		chosen, suitable = t, append(suitable, name)
	}
	switch len(suitable) {
	case 0:
		return nil, fmt.Errorf("%s has no visible sheet with a table that can be used\n%w", w.path, errors.Join(faults[:min(len(faults), mostReasons)]...))
	case 1:
		others := slices.DeleteFunc(names, func(name string) bool { return name == chosen.Sheet })
		chosen.Notices = append(chosen.Notices, fmt.Sprintf("%s: sheets not used: %s", w.path, list(others)))
		return chosen, nil
	}
	return nil, fmt.Errorf("%s has a table in %d sheets (%s): name one, as in %q", w.path, len(suitable), list(suitable), w.path+"#"+suitable[0])
}

// suits returns why the table has no rows for a problem, or makes no draft if there is none.
func (t *Table) suits(def *objectives.Definition) (err error) {
	if def == nil {
		_, _, err = t.Draft()
		return err
	}
	_, err = t.matcher(def)
	if err == nil && len(t.Rows) == 0 {
		return t.errorf(t.HeaderLine, "there are no rows under the header")
	}
	return err
}
