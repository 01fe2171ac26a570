// Vernier tunes the knobs of something that can only be measured.
package main

import (
	"os"

	"github.com/vernier/vernier/internal/cli"
)

func main() { os.Exit(cli.Main()) }
