package arena

import (
	"os"
	"syscall"
	"unsafe"
)

// populateWrite is MADV_POPULATE_WRITE, of Linux 5.14.
const populateWrite = 23

// advise keeps huge pages from the start of a mapping, where a small solve would pay for 2 MB to use a few pages.
// Like all advice, it may be refused at no harm.
func advise(bytes []byte) {
	_ = syscall.Madvise(bytes[:min(len(bytes), warmBytes)], syscall.MADV_NOHUGEPAGE)
}

// discard gives pages back to the system, and reports whether it could.
func discard(bytes []byte) bool { return syscall.Madvise(bytes, syscall.MADV_DONTNEED) == nil }

func populate(bytes []byte) { _ = syscall.Madvise(whole(bytes, os.Getpagesize()), populateWrite) }

func enlargePages(bytes []byte) { _ = syscall.Madvise(whole(bytes, hugePage), syscall.MADV_HUGEPAGE) }

// whole returns the pages of a size that lie wholly within some bytes.
func whole(bytes []byte, page int) []byte {
	skip := min(int(-uintptr(unsafe.Pointer(unsafe.SliceData(bytes)))%uintptr(page)), len(bytes))
	return bytes[skip:][:(len(bytes)-skip)/page*page]
}
