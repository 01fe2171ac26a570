package table

import (
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/vernier/vernier/objectives/textfile"
)

const (
	prefixedUnit = `[fpnμumcdhkMGT]?(?:m|s|g|[lL]|mol|M|A|V|W|J|N|Pa|bar|Hz|T|eV|Ω|[oO]hm|C|F|H|S|rad|Torr|G|Gy|Da|i?B|bps)`
	plainUnit    = `[%‰]|(?:mol|wt|vol|at)\.?%|°[CF]?|K|Å|min|h|d|eq|rpm|pp[mb]|psi|atm|sccm|dBm?|px|k?cal|U|a\.?u\.?|counts|fps`
	unitPower    = `(?:` + prefixedUnit + `|` + plainUnit + `)(?:\^?[-−]?[1-4])?`
)

var (
	knownUnit = regexp.MustCompile(`^(?:1?/)?` + unitPower + `(?:[/·* ]` + unitPower + `)*$`)
	// quantityForm splits a cell into what may be a number, a space, and what may be its unit.
	quantityForm = regexp.MustCompile(`^(.*?[0-9])(\s*)([\pL%‰°/][^()<>=±,;?]*)$`)
	// spellings gives one name to the units that people write in several ways.
	spellings = map[string]string{
		"sec": "s", "secs": "s", "second": "s", "seconds": "s", "min": "min", "mins": "min", "minute": "min", "minutes": "min",
		"hr": "h", "hrs": "h", "hour": "h", "hours": "h", "day": "d", "days": "d", "percent": "%", "pct": "%",
		"°c": "°C", "° c": "°C", "oc": "°C", "degc": "°C", "deg c": "°C", "celsius": "°C", "degf": "°F", "deg": "°", "degrees": "°",
		"eq": "eq", "equiv": "eq", "equivs": "eq", "mol %": "mol%", "wt %": "wt%", "rpm": "rpm", "ml": "mL", "ul": "μL", "μl": "μL",
	}
)

// standardUnit spells a unit in one way. Case matters otherwise: mA is not MA.
func standardUnit(unit string) string {
	unit = norm.NFKC.String(textfile.Trim(unit))
	if standard, ok := spellings[strings.TrimSuffix(strings.ToLower(unit), ".")]; ok {
		return standard
	}
	if rest, ok := strings.CutPrefix(unit, "u"); ok && knownUnit.MatchString(rest) {
		return "μ" + rest
	}
	return unit
}

func isUnit(text string) bool { return knownUnit.MatchString(standardUnit(text)) }

// sameUnit takes a bare C for °C, as a keyboard makes people write it.
func sameUnit(a, b string) bool {
	a, b = standardUnit(a), standardUnit(b)
	return a == b || a == "°"+b || b == "°"+a
}

// quantity is a number with the unit that follows it, if any.
type quantity struct {
	textfile.Number
	unit string
}

// scanQuantity reads 12.5, 41% and 10 min. A unit that is not known must follow a space, so that 3a and
// 2D stay names.
func scanQuantity(cell string) (quantity, bool) {
	if n, ok := textfile.ScanNumber(cell); ok {
		return quantity{Number: n}, true
	}
	if strings.IndexAny(cell, `='`) == 0 { // A spreadsheet keeps a number as text with '1.5 or ="1.5".
		cell = strings.Trim(strings.TrimPrefix(cell, `="`), `'"`)
		if n, ok := textfile.ScanNumber(cell); ok {
			return quantity{Number: n}, true
		}
	}
	if len(cell) > 60 || !strings.ContainsAny(cell, "0123456789") {
		return quantity{}, false
	}
	cell = norm.NFKC.String(cell)
	after := 0
	if exponent := withExponent.FindString(cell); exponent != "" {
		after = len(exponent) - 1
	}
	parts := quantityForm.FindStringSubmatch(cell[after:])
	if parts == nil {
		return quantity{}, false
	}
	n, ok := textfile.ScanNumber(cell[:after] + parts[1])
	unit := standardUnit(parts[3])
	return quantity{n, unit}, ok && (knownUnit.MatchString(unit) || parts[2] != "" && !strings.Contains(unit, " "))
}

var withExponent = regexp.MustCompile(`^[-+−]?[0-9.,]+[eE][-+−]?[0-9]`)

// isQuantity is true of a number, alone or with a unit that is known.
func isQuantity(cell string) bool {
	q, ok := scanQuantity(textfile.Trim(cell))
	return ok && (q.unit == "" || knownUnit.MatchString(q.unit))
}

// cellUnits is what the cells of one column show of its unit.
type cellUnits struct {
	// declared is the unit that the problem or the header gives.
	declared string
	// known and unknown are the first few units met in cells.
	known, unknown []string
	// bare and suffixed count the numbers without a unit and with one.
	bare, suffixed int
	// fractions is true if a bare number could be a share of 1.
	fractions bool
}

func (c *cellUnits) add(q quantity) {
	if q.unit == "" {
		c.bare++
		c.fractions = c.fractions || q.Value != 0 && q.Value >= -1 && q.Value <= 1
		return
	}
	c.suffixed++
	for _, unit := range c.known {
		if unit == q.unit || sameUnit(unit, q.unit) {
			return
		}
	}
	switch isKnown := knownUnit.MatchString(q.unit); {
	case isKnown && len(c.known) < 3:
		c.known = append(c.known, q.unit)
	case !isKnown && (len(c.unknown) == 0 || len(c.unknown) == 1 && c.unknown[0] != q.unit):
		c.unknown = append(c.unknown, q.unit)
	}
}

// unit is the one in which the column is read, or empty.
func (c *cellUnits) unit() string {
	switch {
	case c.declared != "":
		return c.declared
	case len(c.known) == 1 && c.known[0] == "%" && !c.fractions, len(c.known) == 1 && c.known[0] != "%" && c.suffixed >= c.bare:
		return c.known[0]
	case c.known == nil && len(c.unknown) == 1 && c.bare == 0:
		return c.unknown[0]
	}
	return ""
}

// check refuses a unit other than the column's. Nothing is ever converted.
func (c *cellUnits) check(unit string) error {
	own := c.unit()
	switch {
	case unit == own, own != "" && sameUnit(unit, own):
		return nil
	case !knownUnit.MatchString(unit):
		return errNotNumber
	case own != "":
		return wrongUnit("is in " + unit + ", not " + own + ": convert it")
	case len(c.known) > 1:
		return wrongUnit("is in several units (" + list(c.known) + "): convert its cells to one")
	}
	return wrongUnit("is in " + unit + " in some cells, and others have no unit: write them all alike, or give the unit in the header")
}

// wrongUnit says why a number with a unit cannot be used. It counts as errNotNumber.
type wrongUnit string

func (w wrongUnit) Error() string      { return string(w) }
func (wrongUnit) Is(target error) bool { return target == errNotNumber }
