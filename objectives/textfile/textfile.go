// Package textfile reads text as editors and spreadsheets save it.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Read returns a file's bytes, and refuses a file of more than limit megabytes.
func Read(path string, limit int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, int64(limit)<<20+1))
	if err != nil {
		return nil, unreadable(path, err)
	}
	if len(data) > limit<<20 {
		return nil, fmt.Errorf("%s is larger than the limit of %d MB: check that it is the right file", path, limit)
	}
	return data, nil
}

func unreadable(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot read %s: %w", path, err)
}

// Decode returns data as UTF-8, with \n ending its lines and no byte-order mark. Text that is not
// Unicode is read as Windows-1252; that is a guess, which the notice tells.
func Decode(data []byte) (text, notice string, err error) {
	text, err = unify(data)
	if err != nil || utf8.ValidString(text) {
		return text, "", err
	}
	found := inspect(text)
	switch {
	case found.otherScript && found.mixed:
		return "", "", errors.New(found.where() + ", and seems to be in a code page such as Shift-JIS or GBK: save the file as UTF-8")
	case found.mixed:
		return "", "", errors.New(found.where() + ", though other text in the file is: retype its special characters, and save it as UTF-8")
	}
	return western(text), found.where() + ", so the file was read as Windows-1252: if a name looks wrong, save it as UTF-8", nil
}

// unify undoes UTF-16, UTF-32, byte-order marks and line endings. It leaves a code page as it is.
func unify(data []byte) (text string, err error) {
	if source := wideEncoding(data); source != nil {
		data, err = source.NewDecoder().Bytes(data)
		if err != nil {
			return "", fmt.Errorf("the text is damaged (%w): save it as UTF-8", err)
		}
	}
	text = strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), "\x00\x1a")
	if strings.IndexByte(text, 0) >= 0 {
		return "", errors.New("this is not a text file: save it as plain text, in UTF-8")
	}
	if strings.IndexByte(text, '\r') >= 0 {
		text = lineEnds.Replace(text)
	}
	return text, nil
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, and UTF-16 also by the zero
// bytes of an ASCII first character. It returns nil for anything else.
func wideEncoding(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), len(data) > 1 && data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), len(data) > 1 && data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
