package amd64

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
)

// A sweep asks for draws a page ahead, since the processor's own prefetch stops at the end of each.
const cacheLine, prefetchAhead = 64, 4096

// pointerRegisters hold the blocks. AX has the offset of the vectors in hand.
func pointerRegisters() []string {
	return []string{"BX", "CX", "DX", "SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13", "R14"}
}

// printer writes one function.
type printer struct {
	*File
	*program
	Set
	plan
	// stack has the arguments and then the results, and places says where each parameter is.
	stack  []string
	places []int
	// first is the number of the first vector in hand, within one turn of the loop.
	first  int
	labels int
}

func (p *printer) line(instruction string, operands ...string) {
	fmt.Fprintln(&p.text, strings.TrimRight("\t"+instruction+" "+strings.Join(operands, ", "), " "))
}

func (p *printer) label(name string) { fmt.Fprintf(&p.text, "\n%s:\n", name) }

// function writes the loop in each set, and the choice between them.
func (p *printer) function(name, lanes string) {
	fmt.Fprintf(&p.text, "\nTEXT ·%s(SB), NOSPLIT, $0-%d\n", name, p.layOut())
	for k, parameter := range p.pointers {
		p.line("MOVQ", p.argument(parameter, 0), pointerRegisters()[k])
	}
	if p.Record > 0 {
		p.line("MOVQ", p.stack[1], p.record())
	}
	narrow, wide := Sets()[0], Sets()[1]
	p.line("CMPQ", "·"+lanes+"(SB)", fmt.Sprint("$", wide.Lanes))
	p.line("JNE", narrow.Name)
	p.variant(wide)
	p.label(narrow.Name)
	p.variant(narrow)
}

func (p *printer) variant(set Set) {
	p.Set, p.plan = set, p.program.plan(set)
	if p.Record > 0 {
		p.sweep()
	} else {
		p.block()
	}
	p.line("VZEROUPPER")
	p.line("RET")
}

// sweep repeats the block for each step, and keeps the resident blocks in registers meanwhile.
func (p *printer) sweep() {
	for _, parameter := range p.residents {
		for vector := range p.vectors() {
			p.line("VMOVUPD", p.address(parameter, vector), p.resident(parameter, vector))
		}
	}
	p.label("step_" + p.Name)
	for k, parameter := range p.pointers {
		for line := 0; line < 8*blockLanes && p.Parameters[parameter].Streamed; line += cacheLine {
			p.line("PREFETCHT0", fmt.Sprintf("%d(%s)", prefetchAhead+line, pointerRegisters()[k]))
		}
	}
	p.block()
	for k, parameter := range p.pointers {
		if p.Parameters[parameter].Varies && !slices.Contains(p.residents, parameter) {
			p.line("ADDQ", p.argument(parameter, 1), pointerRegisters()[k])
		}
	}
	p.line("ADDQ", fmt.Sprint("$", 8*p.Record), p.record())
	p.line("DECQ", p.stack[0])
	p.line("JNE", "step_"+p.Name)
	for _, parameter := range p.residents {
		for vector := 0; vector < p.vectors() && !p.Parameters[parameter].Varies; vector++ {
			p.line("VMOVUPD", p.resident(parameter, vector), p.address(parameter, vector))
		}
	}
}

// block takes all lanes through the steps, and writes the results.
func (p *printer) block() {
	each := totals / p.Lanes
	for k := range each * len(p.Results) {
		p.line("VBROADCASTSD", p.constant(signBit), p.vector(1+k)) // -0 is the one number that adds nothing to any other
	}
	if p.turn < p.vectors() {
		p.line("XORL", "AX", "AX")
		p.label("lanes_" + p.Name)
	}
	for p.first = 0; p.first < p.turn; p.first += p.ways {
		p.body()
	}
	if p.turn < p.vectors() {
		p.line("ADDQ", fmt.Sprint("$", 8*p.Lanes*p.turn), "AX")
		p.line("CMPQ", "AX", fmt.Sprint("$", 8*blockLanes))
		p.line("JCS", "lanes_"+p.Name)
	}
	for k := range p.Results {
		if p.Record > 0 {
			p.fold(1+k*each, each, p.recorded(p.Record-len(p.Results)+k))
		} else {
			p.fold(1+k*each, each, p.stack[len(p.stack)-len(p.Results)+k])
		}
	}
}

// layOut places the arguments and results as Go does, and returns their size.
func (p *printer) layOut() (size int) {
	place := func(name string, bytes int) {
		size = (size + bytes - 1) / bytes * bytes
		p.stack, size = append(p.stack, fmt.Sprintf("%s+%d(FP)", name, size)), size+bytes
	}
	var types []ir.Type
	types, p.places = p.Signature()
	for k, t := range types {
		if t == ir.Bool {
			place(Parameter(k), 1)
		} else {
			place(Parameter(k), 8)
		}
	}
	for k := 0; k < len(p.Results) && p.Record == 0; k++ {
		place(Result(k), 8)
	}
	return size
}

// argument spells a parameter, or with next = 1 its stride.
func (p *printer) argument(parameter, next int) string {
	if q := p.Parameters[parameter]; q.Varies && q.Type == ir.Float {
		return p.recorded(p.places[parameter])
	}
	return p.stack[p.places[parameter]+next]
}

func (p *printer) record() string { return pointerRegisters()[len(p.pointers)] }

func (p *printer) recorded(place int) string { return fmt.Sprintf("%d(%s)", 8*place, p.record()) }

func (p *printer) address(parameter, vector int) string {
	return fmt.Sprintf("%d(%s)", 8*p.Lanes*vector, pointerRegisters()[slices.Index(p.pointers, parameter)])
}

func (p *printer) resident(parameter, vector int) string {
	return p.vector(p.reserved(p.Set) + slices.Index(p.residents, parameter)*p.vectors() + vector)
}

// body writes the steps, and jumps over those whose conditions fail.
func (p *printer) body() {
	var open []guard
	var ends []string
	enter := func(guards []guard) {
		for !implies(guards, open) {
			p.label(ends[len(open)-1])
			open, ends = open[:len(open)-1], ends[:len(open)-1]
		}
		for _, g := range guards[len(open):] {
			p.labels++
			ends = append(ends, fmt.Sprint("skip", p.labels))
			p.line("CMPB", p.argument(g.parameter, 0), "$0")
			p.line(map[bool]string{true: "JEQ", false: "JNE"}[g.holds], ends[len(ends)-1])
		}
		open = guards
	}
	for _, s := range p.plan.steps {
		enter(s.guards)
		for way := range p.ways {
			if way == 0 || s.to.variable == nil || !s.to.uniform {
				p.step(s, way)
			}
		}
	}
	enter(nil)
}

func (p *printer) vector(register int) string { return fmt.Sprint(p.prefix, register) }

// at spells a value for one of the vectors in hand. Uniform variables take the registers from the top down.
func (p *printer) at(v value, way int) string {
	switch {
	case v.kind == inBlock && slices.Contains(p.residents, v.parameter):
		return p.resident(v.parameter, p.first+way)
	case v.kind == inBlock && p.turn == p.vectors():
		return p.address(v.parameter, p.first+way)
	case v.kind == inBlock:
		return p.address(v.parameter, p.first+way) + "(AX*1)"
	case v.kind == inNumber:
		return p.argument(v.parameter, 0)
	case v.kind == inConstant:
		return p.constant(v.bits)
	case v.uniform:
		return p.vector(p.registers - 1 - v.slot)
	}
	return p.vector(p.reserved(p.Set) + len(p.residents)*p.vectors() + v.slot*p.ways + way)
}

func (p *printer) step(s *step, way int) {
	var args []string
	for _, arg := range s.args {
		if arg != number(0) {
			args = append(args, p.at(arg, way))
		}
	}
	if s.action == accumulate {
		each := totals / p.Lanes
		total := p.vector(1 + s.to.parameter*each + (p.first+way)%each)
		p.line("VADDPD", args[0], total, total)
		return
	}
	switch to := p.at(s.to, way); {
	case s.action == plain:
		slices.Reverse(args)
		instruction := s.instruction
		if p.masks() {
			instruction = strings.Replace(instruction, "VROUNDPD", "VRNDSCALEPD", 1)
		}
		p.line(instruction, append(args, to)...)
	case s.action != move:
		p.masked(s, args, to)
	case s.args[0] == number(0):
		p.line("VXORPD", to, to, to)
	case s.args[0].kind > inBlock:
		p.line("VBROADCASTSD", args[0], to)
	case args[0] != to:
		p.line("VMOVUPD", args[0], to)
	}
}

// masks reports whether the set has mask registers. Otherwise the first vector register holds a mask.
func (p *printer) masks() bool { return p.Lanes == 8 }

func (p *printer) masked(s *step, args []string, to string) {
	mask := p.vector(0)
	if p.masks() {
		mask = "K1"
	}
	p.line("VCMPPD", fmt.Sprintf("$%#02x", s.predicate), args[1], args[0], mask)
	switch {
	case s.action == keep && p.masks():
		p.line("VMOVUPD.Z", args[2], mask, to)
	case s.action == keep:
		p.line("VANDPD", args[2], mask, to)
	case p.masks():
		p.line("VBLENDMPD", args[2], args[3], mask, to)
	default:
		p.line("VBLENDVPD", mask, args[2], args[3], to)
	}
}

// fold adds the upper half of some running totals to the lower, until one is left.
func (p *printer) fold(first, count int, result string) {
	for ; count > 1; count /= 2 {
		for k := range count / 2 {
			p.line("VADDPD", p.vector(first+count/2+k), p.vector(first+k), p.vector(first+k))
		}
	}
	x, y := fmt.Sprint("X", first), fmt.Sprint("Y", first)
	if p.masks() {
		p.line("VEXTRACTF64X4", "$1", p.vector(first), "Y0")
		p.line("VADDPD", "Y0", y, y)
	}
	p.line("VEXTRACTF128", "$1", y, "X0")
	p.line("VADDPD", "X0", x, x)
	p.line("VUNPCKHPD", x, x, "X0")
	p.line("VADDSD", "X0", x, x)
	p.line("VMOVSD", x, result)
}
