package arena

import (
	"runtime"
	"slices"
	"sync"
)

const (
	// The process keeps up to mostIdle freed mappings for later arenas, each with the pages in its first warmBytes.
	mostIdle, warmBytes = 8, 2 << 20
	// pressure is the growth of the reserved bytes that starts a collection. The collector does not count them, and
	// might otherwise leave the arenas of solvers that were never closed for long.
	pressure = 1 << 31
)

type mappings [][]byte

var process struct {
	sync.Mutex
	idle mappings
	// grown is what arenas have reserved since the last collection that they started, less what they have released.
	grown int64
	begun bool
}

// acquire returns a mapping of a size, or nil, whether it has been used before, and whether it is the first of the process.
func acquire(size int) (bytes []byte, warm, first bool) {
	p := &process
	p.Lock()
	defer p.Unlock()
	if p.grown > pressure {
		p.grown = 0
		go runtime.GC()
	}
	p.grown += int64(size)
	for k, idle := range slices.Backward(p.idle) {
		if len(idle) == size {
			p.idle = slices.Delete(p.idle, k, k+1)
			return idle, true, false
		}
	}
	if bytes = reserve(size); bytes != nil {
		advise(bytes)
	}
	first, p.begun = !p.begun, true
	return bytes, false, first
}

func (m *mappings) release() {
	for _, bytes := range slices.Backward(*m) {
		if spare := keep(bytes); spare != nil {
			unreserve(spare)
		}
	}
}

// keep makes a mapping idle if it can, and returns one that there is no place for.
func keep(bytes []byte) (spare []byte) {
	trimmed := len(bytes) <= warmBytes || discard(bytes[warmBytes:])
	p := &process
	p.Lock()
	defer p.Unlock()
	if p.grown = max(p.grown-int64(len(bytes)), 0); !trimmed {
		return bytes
	}
	if len(p.idle) == mostIdle {
		spare = p.idle[0]
		p.idle = slices.Delete(p.idle, 0, 1)
	}
	p.idle = append(p.idle, bytes)
	return spare
}
