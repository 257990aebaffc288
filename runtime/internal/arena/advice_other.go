//go:build !linux

package arena

func advise([]byte)       {}
func discard([]byte) bool { return false }
func populate([]byte)     {}
func enlargePages([]byte) {}
