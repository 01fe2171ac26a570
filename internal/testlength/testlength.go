// Package testlength keeps `go test` quick, and leaves the long random runs at full length to .ci/run.
package testlength

import "os"

// Full reports whether VERNIER_TEST_FULL asks for that length.
func Full() bool { return os.Getenv("VERNIER_TEST_FULL") != "" }

// Count is how many cases to run: quick, or full if that is asked for.
func Count(quick, full int) int {
	if Full() {
		return full
	}
	return quick
}

// Some is the first few cases, or all if that is asked for.
func Some[T any](cases []T, few int) []T { return cases[:Count(few, len(cases))] }
