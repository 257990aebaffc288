// Package arena reserves room for the worst case of a solve at no cost until it is used.
//
// A solve may not allocate, so all that it might need must exist beforehand, and that is mostly far more than it does
// need. The Go heap would clear that room and count it towards the next collection. An arena takes address space from
// the system instead, which gives it a page when that is first written.
package arena

import (
	"reflect"
	"runtime"
	"unsafe"
)

const (
	// least is the size of a slice that repays a mapping. Once there is one, it takes all slices from tiny up.
	least, tiny = 8 << 10, 256
	// Slices of less than own bytes lie together, in mappings of shared bytes.
	own, shared = 1 << 20, 32 << 20
	cacheLine   = 64
	// modest is the most bytes that UpTo takes from the heap.
	modest = 512 << 20
)

// Arena owns the slices made from it. The collector does not see those as references, so the arena must stay reachable
// while they are in use. It serves one goroutine at a time. A nil arena is the heap.
type Arena struct {
	held *mappings
	// free is the rest of the latest shared mapping, and slab that of the latest slab.
	free, slab []byte
	cleanup    runtime.Cleanup
	// Warm says that some of its memory has been used before, so that writing to it takes no page faults.
	// First says that it made the first mapping of the process.
	Warm, First bool
}

// Make returns n elements of unspecified value. They may hold no pointers.
func Make[T any](a *Arena, n int) []T {
	if s := mapped[T](a, n); s != nil {
		return s
	}
	return make([]T, n)
}

// UpTo is Make for room that is only wished for. It gives fewer elements where n might exhaust the memory.
func UpTo[T any](a *Arena, n int) []T {
	for ; n > modest/int(unsafe.Sizeof(*new(T))); n /= 2 {
		if s := mapped[T](a, n); s != nil {
			return s
		}
	}
	return Make[T](a, n)
}

// mapped returns nil for a slice that must come from the heap.
func mapped[T any](a *Arena, n int) []T {
	size := n * int(unsafe.Sizeof(*new(T)))
	if !Lazy || a == nil || size < tiny || size < least && len(a.free) < size {
		return nil
	}
	refusePointers[T]()
	bytes := a.take(size)
	if bytes == nil {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(bytes))), n)
}

// Lengthen is Make, unless s has room. It leaves some to spare, since new data often brings a problem that is a little larger.
func Lengthen[T any](a *Arena, s []T, n int) []T {
	if cap(s) < n {
		s = Make[T](a, n+n/8+16)
	}
	return s[:n]
}

func refusePointers[T any]() {
	if t := reflect.TypeFor[T](); hasPointers(t) {
		panic("arena: the collector must see the pointers in " + t.String())
	}
}

func hasPointers(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return hasPointers(t.Elem())
	case reflect.Struct:
		for k := range t.NumField() {
			if hasPointers(t.Field(k).Type) {
				return true
			}
		}
		return false
	default:
		return t.Kind() > reflect.Complex128
	}
}

// take returns nil if the system refuses.
func (a *Arena) take(size int) []byte {
	if size >= own {
		return a.add((size + own - 1) / own * own)
	}
	if size = (size + cacheLine - 1) / cacheLine * cacheLine; len(a.free) < size {
		if a.free = a.add(shared); a.free == nil {
			return nil
		}
	}
	bytes := a.free[:size]
	a.free = a.free[size:]
	return bytes
}

func (a *Arena) add(size int) []byte {
	bytes, warm, first := acquire(size)
	if bytes == nil {
		return nil
	}
	if a.held == nil {
		a.held = new(mappings)
		a.cleanup = runtime.AddCleanup(a, (*mappings).release, a.held)
	}
	*a.held, a.Warm, a.First = append(*a.held, bytes), a.Warm || warm, a.First || first
	return bytes
}

// Free ends the life of all the arena's slices at once. Otherwise that waits until the arena is collected.
func (a *Arena) Free() {
	if a == nil || a.held == nil {
		return
	}
	a.cleanup.Stop()
	a.held.release()
	*a = Arena{}
}
