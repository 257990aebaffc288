package arena

import "unsafe"

const (
	hugePage = 2 << 20
	// leastBatch is the size from which one call to the system is cheaper than the faults that it saves.
	leastBatch = 16 << 10
)

func bytesOf[T any](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(*new(T))))
}

// Touch takes the page faults of a slice that is sure to be written, all at once, which about halves their cost.
// The slice may be from the heap.
func Touch[T any](s []T) {
	if bytes := bytesOf(s); len(bytes) >= leastBatch {
		populate(bytes)
	}
}

// Expect is Touch for a slice of an arena that threads may fill. A long one gets huge pages in place of that.
func Expect[T any](s []T) {
	if bytes := bytesOf(s); len(bytes) < 2*hugePage {
		Touch(s)
	} else if Lazy {
		enlargePages(bytes)
	}
}
