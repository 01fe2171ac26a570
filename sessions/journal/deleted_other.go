//go:build !unix

package journal

import "os"

// deleted is false: Windows does not let an open journal be deleted.
func deleted(*os.File) bool { return false }
