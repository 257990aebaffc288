//go:build !unix || aix || solaris

package cli

import "os"

// lock finds every file free, since the system has no flock.
func lock(*os.File) bool { return true }
