package textfile

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// DecodeTable is Decode for a table, whose numbers can be used whatever its notes are written in. A code
// page is taken if it spells some of the words expected. Otherwise each line is read by itself, and text
// in a script that cannot be told becomes U+FFFD.
func DecodeTable(data []byte, expected []string) (text, notice string, err error) {
	text, err = unify(data)
	if err != nil || utf8.ValidString(text) {
		return text, "", err
	}
	found := inspect(text)
	repair := western
	notice = ", so it was read as Windows-1252: if a name looks wrong, save the file as UTF-8"
	if found.otherScript {
		repair = func(line string) string { return strings.Map(onlyASCII, line) }
		notice = ", and seems to be in a code page such as Shift-JIS or GBK. Its numbers are read, and that text is not: if you need it, save the file as UTF-8"
	}
	var repaired strings.Builder
	for line := range strings.Lines(text) {
		if !utf8.ValidString(line) {
			line = repair(line)
		}
		repaired.WriteString(line)
	}
	best, most := repaired.String(), spelt(repaired.String(), expected)
	for _, page := range codePages {
		if spelt(strings.Join(expected, "\n"), expected) == most {
			break
		}
		decoded, _ := page.NewDecoder().String(text)
		if count := spelt(decoded, expected); count > most {
			best, most, notice = decoded, count, ", so the file was read as "+page.name+", which spells the problem's names"
		}
	}
	return best, found.where() + notice, nil
}

var codePages = []struct {
	name string
	encoding.Encoding
}{
	{"Windows-1252", charmap.Windows1252}, {"Shift-JIS", japanese.ShiftJIS}, {"GBK", simplifiedchinese.GBK}, {"Big5", traditionalchinese.Big5},
	{"EUC-KR", korean.EUCKR}, {"Windows-1251", charmap.Windows1251}, {"Windows-1250", charmap.Windows1250},
}

// spelt counts the words beyond ASCII that the text holds.
func spelt(text string, words []string) (count int) {
	for _, word := range words {
		if len(word) > utf8.RuneCountInString(word) && strings.Contains(text, word) {
			count++
		}
	}
	return count
}

func onlyASCII(r rune) rune {
	if r >= utf8.RuneSelf {
		return utf8.RuneError
	}
	return r
}

func western(text string) string {
	decoded, _ := charmap.Windows1252.NewDecoder().String(text) // Every byte has a meaning.
	return decoded
}

// findings describes text that is not UTF-8.
type findings struct {
	// line is the first such line.
	line int
	// mixed is true if some bytes beyond ASCII do read as UTF-8, if only by chance.
	mixed bool
	// otherScript is true if most bytes beyond ASCII stand side by side, which Western accents seldom do.
	otherScript bool
}

func (f findings) where() string { return fmt.Sprintf("line %d is not UTF-8", f.line) }

func inspect(text string) (f findings) {
	number, alone, joined := 0, 0, 0
	for line := range strings.Lines(text) {
		number++
		f.mixed = f.mixed || len(line) > utf8.RuneCountInString(line)
		if utf8.ValidString(line) {
			continue
		}
		if f.line == 0 {
			f.line = number
		}
		high := func(i int) bool { return i >= 0 && i < len(line) && line[i] >= utf8.RuneSelf }
		for i := range len(line) {
			switch {
			case !high(i):
			case !high(i-1) && !high(i+1):
				alone++
			case high(i+1) && high(i+2) || high(i-1) && high(i-2) || high(i-1) && high(i+1) || !isLetter(line, i-2) && !isLetter(line, i+2):
				joined++
			default: // a pair within a word, as in Größe
				alone++
			}
		}
	}
	f.otherScript = joined > alone
	return f
}

func isLetter(line string, i int) bool {
	return i >= 0 && i < len(line) && line[i]|0x20 >= 'a' && line[i]|0x20 <= 'z'
}
