package arena

import (
	"sync/atomic"
	"unsafe"
)

const (
	smallPage, hugePage = 4 << 10, 2 << 20
	// leastBatch is the size from which one call to the system is cheaper than the faults that it saves.
	leastBatch = 16 << 10
)

func bytesOf[T any](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(*new(T))))
}

// Touch takes the page faults of a slice that is sure to be written, all at once, which about halves their cost.
// The slice may be from the heap, and may hold no pointers.
func Touch[T any](s []T) {
	bytes := bytesOf(s)
	if len(bytes) < leastBatch {
		return
	}
	populate(bytes)
	// The host of a virtual machine may map a page only when it is written. Adding zero does that.
	for at := int(-uintptr(unsafe.Pointer(&bytes[0])) % 4); at+4 <= len(bytes); at += smallPage {
		atomic.AddUint32((*uint32)(unsafe.Pointer(&bytes[at])), 0)
	}
}

// Expect is Touch for a slice of an arena that threads may fill. A long one gets huge pages in place of that.
func Expect[T any](s []T) {
	switch bytes := bytesOf(s); {
	case len(bytes) < leastBatch:
	case len(bytes) < 2*hugePage:
		populate(bytes)
	case Lazy:
		enlargePages(bytes)
	}
}

// Dense returns n zeros that a solve is sure to use. They may hold no pointers. Long slices lie together in slabs of
// the heap, which have huge pages where the system offers those, and outlive the arena.
func Dense[T any](a *Arena, n int) []T {
	const long, perSlab, mostSlab = 256 << 10, 12, 64 << 20
	size := n * int(unsafe.Sizeof(*new(T)))
	if !Lazy || a == nil || size < long {
		return make([]T, n)
	}
	refusePointers[T]()
	// The extra line keeps slices of one length out of each other's cache sets.
	if size = (size/cacheLine + 2) * cacheLine; len(a.slab) < size {
		a.slab = make([]byte, max(size, min(perSlab*size, mostSlab)))
		enlargePages(a.slab)
	}
	start := unsafe.SliceData(a.slab)
	a.slab = a.slab[size:]
	return unsafe.Slice((*T)(unsafe.Pointer(start)), n)
}
