package integral

import (
	"github.com/sqgc/sqgc/runtime/internal/tape"
	"github.com/sqgc/sqgc/runtime/vec"
)

// machine runs a program on a block of values of Y.
type machine struct {
	code      []instruction
	registers []vec.Block
	// truths has, for each lane, a bit for each comparison. With frozen they replace the comparisons, so that a
	// piece's formula can be evaluated at its ends and beyond.
	truths [vec.Size]uint64
	frozen bool
	scores [vec.Size]score
}

func (m *machine) load(code []instruction) {
	m.code, m.registers = code, make([]vec.Block, len(code))
	for v, in := range code {
		if in.op == constant {
			vec.Fill(&m.registers[v], in.number)
		} else if in.op == weight && in.a == 0 {
			vec.Fill(&m.registers[v], 1)
		}
	}
}

// run computes the instructions before end, in the first n lanes at least.
func (m *machine) run(end Value, n int) {
	r := m.registers
	for v := range end {
		switch in, dst := &m.code[v], &r[v]; in.op {
		case weight:
			for i := 0; i < n && in.a > 0; i++ {
				dst[i] = m.scores[i][in.a-1]
			}
		case add:
			vec.Add(dst, &r[in.a], &r[in.b])
		case sub:
			vec.Sub(dst, &r[in.a], &r[in.b])
		case mul:
			vec.Mul(dst, &r[in.a], &r[in.b])
		case div:
			vec.Div(dst, &r[in.a], &r[in.b])
		case chain:
			vec.Chain(dst, &r[in.a], &r[in.b])
		case choose:
			vec.Select(dst, &r[in.a], &r[in.b], &r[in.c])
		case less, lessEq, equal:
			m.compare(dst, in, n)
		case power:
			vec.PowScalar(dst, &r[in.a], r[in.b][0])
		case floor:
			vec.Floor(dst, &r[in.a])
		case apply:
			m.apply(dst, in, n)
		}
	}
}

func (m *machine) compare(dst *vec.Block, in *instruction, n int) {
	switch a, b := &m.registers[in.a], &m.registers[in.b]; {
	case m.frozen:
		for i, truths := range m.truths[:n] {
			dst[i] = float64(int(truths >> in.c & 1))
		}
	case in.op == less:
		vec.Less(dst, a, b)
	case in.op == lessEq:
		vec.LessEq(dst, a, b)
	default:
		vec.Equal(dst, a, b)
	}
}

func (m *machine) apply(dst *vec.Block, in *instruction, n int) {
	switch a := &m.registers[in.a]; in.function {
	case tape.Exp:
		vec.Exp(dst, a)
	case tape.Log:
		vec.Log(dst, a)
	case tape.Log1p:
		vec.Log1p(dst, a)
	case tape.NormCDF:
		vec.NormCDF(dst, a)
	default:
		f := tape.Function{Op: in.function}
		for i, x := range a[:n] {
			orders := [3]float64{f.Value(x)}
			if in.b > 0 {
				orders[1], orders[2] = f.Derivatives(x, orders[0])
			}
			dst[i] = orders[in.b]
		}
	}
}
