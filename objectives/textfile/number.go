package textfile

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// Number is a number as somebody wrote it.
type Number struct {
	// Value is the number if Mark is its decimal mark.
	Value float64
	// Mark is '.' or ',', or 0 if the text shows neither.
	Mark byte
	// Grouped is not 0 if Mark may also separate thousands, as in 1,234. It is then the other reading.
	Grouped float64
}

var (
	numberForm = regexp.MustCompile(`^([+-]?)([0-9][0-9.,']*|[.,][0-9]+)(?:[eEdD]([+-]?[0-9]+))?$`)
	thousands  = regexp.MustCompile(`^[1-9][0-9]{0,2}(?:(?:,[0-9]{3})+|(?:\.[0-9]{3})+|(?:'[0-9]{3})+)$`)
	typography = strings.NewReplacer("\u2212", "-", "\u2013", "-", "\u2011", "-", "\u2010", "-", "\u2012", "-",
		" ", "'", "\u00a0", "'", "\u202f", "'", "\u2009", "'", "\u2019", "'")
)

// Trim removes the spaces around text, and the invisible marks that come with pasting it.
func Trim(text string) string {
	return strings.TrimSpace(strings.Trim(strings.TrimSpace(text), "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060"))
}

// ScanNumber reads a finite decimal number with either decimal mark, groups of thousands, an
// exponent and any common minus sign.
func ScanNumber(text string) (Number, bool) {
	if n, ok := scanPlain(text); ok {
		return n, true
	}
	parts := numberForm.FindStringSubmatch(typography.Replace(width.Fold.String(Trim(text))))
	if parts == nil {
		return Number{}, false
	}
	sign, digits, exponent := parts[1], parts[2], parts[3]
	var n Number
	whole, fraction := digits, ""
	if at := strings.LastIndexAny(digits, ".,"); at >= 0 {
		if n.Mark = digits[at]; strings.IndexByte(digits, n.Mark) == at {
			whole, fraction = digits[:at], digits[at+1:]
		} else {
			n.Mark = '.' + ',' - n.Mark // a mark that comes twice separates thousands
		}
	}
	if strings.ContainsAny(whole, ".,'") && !thousands.MatchString(whole) || n.Mark == ',' && strings.HasSuffix(digits, ",") {
		return Number{}, false
	}
	var err error
	if n.Value, err = strconv.ParseFloat(sign+ungroup.Replace(whole)+"."+fraction+"e"+cmp.Or(exponent, "0"), 64); err != nil {
		return Number{}, false
	}
	if len(fraction) == 3 && exponent == "" && thousands.MatchString(digits) {
		n.Grouped, _ = strconv.ParseFloat(sign+whole+fraction, 64)
	}
	return n, true
}

var ungroup = strings.NewReplacer(".", "", ",", "", "'", "")

// scanPlain is a short cut for most of what programs write.
func scanPlain(text string) (n Number, ok bool) {
	for i := range len(text) {
		switch c := text[i]; {
		case c == '.' && i != len(text)-4:
			n.Mark = c
		case c >= '0' && c <= '9', c == '-', c == '+', c == 'e', c == 'E':
		default:
			return n, false
		}
	}
	var err error
	n.Value, err = strconv.ParseFloat(text, 64)
	return n, err == nil
}

// ParseNumber reads a number that stands alone, as one that was typed. A point is then a decimal
// point, and a comma is one unless it could separate thousands.
func ParseNumber(text string) (float64, error) {
	n, ok := ScanNumber(text)
	switch {
	case !ok || strings.Contains(Trim(text), " "):
		return 0, ErrNotNumber
	case n.Mark == ',' && n.Grouped != 0:
		return 0, fmt.Errorf("the comma could be misread: type %v or %v", n.Value, n.Grouped)
	}
	return n.Value, nil
}

// ErrNotNumber is ParseNumber's answer to text that no reading makes a number.
var ErrNotNumber = errors.New("type one number without a unit, such as 12.5 or 3e-4")
