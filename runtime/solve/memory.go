package solve

import (
	"encoding/binary"
	"math"
)

// memoryVersion begins a memory. One of another version is ignored, which costs only time.
const memoryVersion = 1

// Memory returns what the latest Solve learned besides its point, for Resume in another process; or nil.
func (e *Engine) Memory() []byte {
	if e.resumer == nil || !e.warm {
		return nil
	}
	memory := []byte{memoryVersion}
	for _, value := range e.resumer.Memory() {
		memory = binary.LittleEndian.AppendUint64(memory, math.Float64bits(value))
	}
	return memory
}

// Resume is Start with the Memory of the solve that gave x. A memory that does not fit the model is ignored.
func (e *Engine) Resume(x []float64, memory []byte) {
	e.Start(x)
	if e.resumer == nil || len(memory)%8 != 1 || memory[0] != memoryVersion {
		return
	}
	values := make([]float64, len(memory)/8)
	for k := range values {
		values[k] = math.Float64frombits(binary.LittleEndian.Uint64(memory[1+8*k:]))
	}
	e.resumer.Resume(values)
}
