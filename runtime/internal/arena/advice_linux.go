package arena

import "syscall"

// advise keeps huge pages from the start of a mapping, where a small solve would pay for 2 MB to use a few pages.
// Like all advice, it may be refused at no harm.
func advise(bytes []byte) {
	_ = syscall.Madvise(bytes[:min(len(bytes), warmBytes)], syscall.MADV_NOHUGEPAGE)
}

// discard gives pages back to the system, and reports whether it could.
func discard(bytes []byte) bool { return syscall.Madvise(bytes, syscall.MADV_DONTNEED) == nil }
