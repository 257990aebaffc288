package kernel

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unsafe"
)

// This file and the next interpret the generated assembly text, so that the
// AVX-512 kernels are tested on processors that cannot run them. An unknown
// instruction, or an access outside the operands, panics.

// program is a parsed assembly file.
type program struct {
	suffix    string
	functions map[string][]instruction
	locals    map[string]uint64 // size of each function's stack frame
	symbols   map[string][]byte
}

// instruction is a mnemonic with its operands in Go's order, or a label.
type instruction struct {
	name     string
	operands []operand
}

// operand has a kind of X, Y, Z, K, R (a general register), $ (an immediate), M (memory) or L (a label).
type operand struct {
	kind              byte
	number            uint64 // register number, immediate or displacement
	name, base, index string
}

var (
	textLine   = regexp.MustCompile(`^TEXT ·(\w+)\(SB\), NOSPLIT, \$(\d+)`)
	dataLine   = regexp.MustCompile(`^DATA (\w+<>)\+\d+\(SB\)/8, \$(\w+)`)
	vectorName = regexp.MustCompile(`^[XYZK]\d+$`)
	address    = regexp.MustCompile(`^(?:([^+(]+)\+)?(\d*)\((\w+)\)(?:\((\w+)\*1\))?$`)
)

func parse(t *testing.T, file, suffix string) *program {
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	p := &program{suffix, map[string][]instruction{}, map[string]uint64{}, map[string][]byte{
		"·salts": bytesOf(&salts), "·normalPieces": bytesOf(&normalPieces), "·exponentialPieces": bytesOf(&exponentialPieces),
	}}
	var function string
	for line := range strings.Lines(string(text)) {
		fields := strings.Fields(strings.ReplaceAll(line, ",", " "))
		if m := textLine.FindStringSubmatch(line); m != nil {
			function = m[1]
			p.locals[function] = parseNumber(m[2])
		} else if m := dataLine.FindStringSubmatch(line); m != nil {
			word := parseNumber(m[2])
			p.symbols[m[1]] = append(p.symbols[m[1]], bytesOf(&word)...)
		} else if len(fields) > 0 && (line[0] == '\t' || len(fields) == 1 && strings.HasSuffix(fields[0], ":")) {
			in := instruction{name: fields[0]}
			for _, field := range fields[1:] {
				in.operands = append(in.operands, parseOperand(field))
			}
			p.functions[function] = append(p.functions[function], in)
		}
	}
	return p
}

func parseNumber(text string) uint64 {
	if size, negative := strings.CutPrefix(text, "-"); negative {
		return -parseNumber(size)
	}
	n, err := strconv.ParseUint(text, 0, 64)
	if err != nil && text != "" {
		panic(err)
	}
	return n
}

func parseOperand(text string) operand {
	switch m := address.FindStringSubmatch(text); {
	case m != nil:
		return operand{'M', parseNumber(m[2]), m[1], m[3], m[4]}
	case text[0] == '$':
		return operand{kind: '$', number: parseNumber(text[1:])}
	case vectorName.MatchString(text):
		return operand{kind: text[0], number: parseNumber(text[1:])}
	case text == strings.ToUpper(text):
		return operand{kind: 'R', name: strings.NewReplacer("AL", "AX", "BL", "BX", "CL", "CX", "DL", "DX").Replace(text)}
	}
	return operand{kind: 'L', name: text}
}

func bytesOf[T any](p *T) []byte { return unsafe.Slice((*byte)(unsafe.Pointer(p)), unsafe.Sizeof(*p)) }

func bytesOfAll[T any](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(s[0])))
}

// machine is the state of one call. An address is a region's number in its
// upper half and an offset in its lower half.
type machine struct {
	*program
	regions     [][]byte
	frame       map[string][]byte
	general     map[string]uint64
	vectors     [32]vector
	masks       [8]uint8
	zero, carry bool
}

func (m *machine) allocate(region []byte) uint64 {
	m.regions = append(m.regions, region)
	return uint64(len(m.regions)-1) << 32
}

// run interprets a kernel on the operands.
func (p *program) run(k entry, x *operands) {
	m := &machine{program: p, regions: [][]byte{nil}, general: map[string]uint64{}}
	pointer := func(region []byte) []byte { return bytesOf(new(m.allocate(region))) }
	m.frame = map[string][]byte{
		"dst": pointer(bytesOf(x.dst)), "a": pointer(bytesOf(x.a)), "b": pointer(bytesOf(x.b)), "c": pointer(bytesOf(x.c)),
		"s": bytesOf(&x.s), "t": bytesOf(&x.t), "seed": bytesOf(&x.seed), "columns": pointer(bytesOf(x.columns)),
		"levels": pointer(bytesOf(x.levels)), "scale": bytesOf(&x.scale), "s2": bytesOf(&x.s2), "t2": bytesOf(&x.t2),
		"table_base": pointer(bytesOfAll(x.table)), "table_len": bytesOf(new(len(x.table))), "last": bytesOf(&x.last),
		"blocks_base": pointer(bytesOfAll(x.blocks)), "blocks_len": bytesOf(new(len(x.blocks))),
		"z_base": pointer(bytesOfAll(x.z)), "x_base": pointer(bytesOfAll(x.x)), "y_base": pointer(bytesOfAll(x.y)),
		"matrix_base": pointer(bytesOfAll(x.matrix)), "pitch": bytesOf(&x.pitch),
		"sums_base": pointer(bytesOfAll(x.sums)), "sums_len": bytesOf(new(len(x.sums))),
		"x_len": bytesOf(new(len(x.x))), "stride": bytesOf(&x.stride), "ret1": bytesOf(&x.second),
		"base": bytesOf(&x.base), "k0": bytesOf(&x.k0), "k1": bytesOf(&x.k1), "k2": bytesOf(&x.k2), "k3": bytesOf(&x.k3),
	}
	for i := range m.vectors { // nothing may depend on what a register held before
		for lane := range m.vectors[i] {
			m.vectors[i][lane] = math.MaxUint64 / 3
		}
	}
	name := strings.ToLower(k.name[:1]) + k.name[1:] + p.suffix
	code := p.functions[name]
	m.general["SP"] = m.allocate(make([]byte, p.locals[name]))
	for pc := 0; code[pc].name != "RET"; pc++ {
		in := code[pc]
		switch in.name {
		case "MOVB":
			m.frame["ret"] = bytesOf(&x.ok)
		case "VMOVQ":
			m.frame["ret"] = bytesOf(&x.mask)
		default:
			m.frame["ret"] = bytesOf(&x.total)
		}
		taken, jumps := map[string]bool{"JCS": m.carry, "JCC": !m.carry, "JNE": !m.zero, "JEQ": m.zero}[in.name]
		switch {
		case taken:
			for pc = 0; code[pc].name != in.operands[0].name+":"; {
				pc++
			}
		case jumps, in.name == "VZEROUPPER", strings.HasSuffix(in.name, ":"):
		case in.name == "VMASKMOVPD", strings.HasPrefix(in.name, "VMOVUPD") && len(in.operands) == 3:
			m.moveMasked(in)
		case in.name[0] == 'V':
			m.vectorStep(in)
		default:
			m.scalarStep(in)
		}
	}
}

// memory returns n bytes at a memory operand.
func (m *machine) memory(o operand, n int) []byte {
	var region []byte
	switch o.base {
	case "FP":
		region = m.frame[o.name]
	case "SB":
		region = m.symbols[o.name][o.number:]
	default:
		at := m.general[o.base] + m.general[o.index] + o.number
		region = m.regions[at>>32][uint32(at):]
	}
	return region[:len(region):len(region)][:n]
}

func (m *machine) integer(o operand, bytes int) (value uint64) {
	switch o.kind {
	case '$':
		return o.number
	case 'R':
		return m.general[o.name] & (1<<(8*bytes) - 1)
	}
	copy(bytesOf(&value), m.memory(o, bytes))
	return value
}

func (m *machine) scalarStep(in instruction) {
	first, last := in.operands[0], in.operands[len(in.operands)-1]
	switch in.name {
	case "MOVQ":
		m.general[last.name] = m.integer(first, 8)
	case "MOVL":
		m.general[last.name] = m.integer(first, 4)
	case "MOVB":
		m.memory(last, 1)[0] = byte(m.integer(first, 1))
	case "LEAQ":
		m.general[last.name] = m.allocate(m.symbols[first.name]) + first.number
	case "XORL":
		m.general[last.name] = m.integer(first, 4) ^ m.integer(last, 4)
	case "ADDQ":
		m.general[last.name] += m.integer(first, 8)
	case "SUBQ":
		m.general[last.name] -= m.integer(first, 8)
		m.zero = m.general[last.name] == 0
	case "ANDQ":
		m.general[last.name] &= m.integer(first, 8)
	case "SHLQ":
		m.general[last.name] <<= first.number
	case "SHRQ":
		m.general[last.name] >>= first.number
	case "CMPQ":
		m.zero, m.carry = m.integer(first, 8) == m.integer(last, 8), m.integer(first, 8) < m.integer(last, 8)
	case "TESTQ":
		m.zero, m.carry = m.integer(first, 8)&m.integer(last, 8) == 0, false
	case "SETEQ":
		m.general[last.name] = m.general[last.name]&^0xff | allOnes(m.zero)&1
	default:
		panic(fmt.Sprint("unknown instruction ", in))
	}
}
