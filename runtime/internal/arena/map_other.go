//go:build !(linux || darwin || freebsd) || race

package arena

// Lazy says that arenas have address space of their own. Here they are the heap, which is all that the race detector watches.
const Lazy = false

func reserve(int) []byte { return nil }
func unreserve([]byte)   {}
