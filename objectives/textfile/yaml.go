package textfile

import (
	"regexp"
	"strconv"
)

var (
	plainWord = regexp.MustCompile(`^[\pL_][\pL\pN_./-]*$`)
	yamlWord  = regexp.MustCompile(`^(?i)(true|false|yes|no|on|off|null|nan|inf|infinity)$`)
)

// YAMLText writes text so that YAML reads it back as text.
func YAMLText(text string) string {
	if plainWord.MatchString(text) && !yamlWord.MatchString(text) {
		return text
	}
	return strconv.Quote(text)
}
