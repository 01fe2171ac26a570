package evaluators

import (
	"bufio"
	"io"
	"strings"
	"sync"
	"time"
	"unicode"
)

// Bounds on what a program prints. Lengths are in bytes.
const (
	maxLine        = 4 << 20
	maxLogLine     = 1000
	maxReason      = 300
	linesPerSecond = 200
)

// eachLine calls handle with each line that is not blank, until the reader ends. A carriage return
// ends a line too, as in a progress bar. Of a line longer than limit, limit+1 bytes are kept.
func eachLine(r io.Reader, limit int, handle func(line string)) {
	reader := bufio.NewReader(r)
	for {
		c, err := reader.ReadByte()
		if err != nil {
			return
		}
		if c == '\n' || c == '\r' || c == 0 { // A zero is the rest of a line end in UTF-16.
			continue
		}
		_ = reader.UnreadByte()
		read := narrowLine
		if atWideLine(reader) {
			read = wideLine
		}
		if line := read(reader, limit); strings.TrimSpace(line) != "" {
			handle(line)
		}
	}
}

func narrowLine(reader *bufio.Reader, limit int) string {
	var line []byte
	for {
		c, err := reader.ReadByte()
		if err != nil || c == '\n' || c == '\r' {
			return string(line)
		}
		if len(line) <= limit {
			line = append(line, c)
		}
	}
}

// clip makes a program's text short and harmless to print.
func clip(text string, limit int) string {
	if len(text) > limit {
		text = strings.ToValidUTF8(text[:limit], "") + "..."
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, tidy(text))
}

// logger passes lines on one at a time, and drops those of a flood.
type logger struct {
	sink   func(line string)
	mutex  sync.Mutex
	second time.Time
	lines  int
}

func (l *logger) print(line string) {
	if l.sink == nil {
		return
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if time.Since(l.second) > time.Second {
		l.second, l.lines = time.Now(), 0
	}
	if l.lines++; l.lines == linesPerSecond+1 {
		l.sink("(the program prints too fast: some lines are left out)")
	} else if l.lines <= linesPerSecond {
		if line = clip(line, maxLogLine); strings.TrimSpace(line) != "" {
			l.sink(line)
		}
	}
}
