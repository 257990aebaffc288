//go:build (linux || darwin || freebsd) && !race

package arena

import (
	"math/bits"
	"syscall"
)

// Lazy says that arenas have address space of their own. A 32-bit process has too little of it to leave any uncollected.
const Lazy = bits.UintSize == 64

func reserve(size int) []byte {
	bytes, err := syscall.Mmap(-1, 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		return nil
	}
	return bytes
}

// unreserve can fail only by leaving the pages where they are.
func unreserve(bytes []byte) { _ = syscall.Munmap(bytes) }
