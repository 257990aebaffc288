package importance

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

const (
	// Reach is the farthest that a model sees a normal go: beyond it, a probability rounds to 1. Beyond Deep, a scenario
	// speaks for what is cut off there.
	Reach, Deep = 8.2, 7.5
	// MostDimensions bounds the memory of a fit, at about 3 KB each.
	MostDimensions = 1 << 14

	// widening is the deviation of a widened dimension. The weighted values of a Pareto tail are then bounded for
	// shapes from 9/8 up.
	widening  = 3
	mostTilts = 15
)

// The parts of a mixture before its tilts.
const (
	plainPart = iota
	widePart
	firstTilt
)

// Proposal is a defensive mixture (Hesterberg 1995) of the normal distribution itself, of the same with one dimension
// widened, and of tilts. Each part has a fixed share of the blocks and a quasi-random sequence of its own, and a weight
// is that of the whole mixture (Owen and Zhou 2000). A quarter or more is plain, so no weight exceeds 4.
type Proposal struct {
	// Version changes with the distribution.
	Version    int
	dimensions int
	tilts      []tilt
	// blocks has each part's share of a period.
	blocks [firstTilt + mostTilts]int
	period int
}

// NewProposal allocates a proposal, which is at first the normal distribution.
func NewProposal(from *arena.Arena, dimensions int) *Proposal {
	p := &Proposal{dimensions: dimensions, tilts: make([]tilt, mostTilts+2)}
	if dimensions > 1 {
		margins := arena.Make[margin](from, len(p.tilts)*dimensions)
		for k := range p.tilts {
			p.tilts[k].margins = margins[k*dimensions:][:dimensions]
		}
	}
	p.Reset(false)
	return p
}

// Reset drops the tilts. With wide, half of the scenarios have one dimension widened.
func (p *Proposal) Reset(wide bool) {
	p.tilts = p.tilts[:0]
	p.allot(wide)
}

// Period is the number of blocks that a sample must be a multiple of. It is a power of two, and 1 for plain normals.
func (p *Proposal) Period() int { return p.period }

// Widened reports whether single dimensions are widened.
func (p *Proposal) Widened() bool { return p.blocks[widePart] > 0 }

// allot shares out the blocks: those of the tilts by the roots of their masses.
func (p *Proposal) allot(wide bool) {
	p.Version++
	clear(p.blocks[:])
	if p.period = 1; len(p.tilts) == 0 {
		if p.blocks[plainPart] = 1; wide {
			p.blocks[widePart], p.period = 1, 2
		}
		return
	}
	for p.period < 4*(len(p.tilts)+1) {
		p.period *= 2
	}
	if p.blocks[plainPart] = p.period / 4; wide {
		p.blocks[widePart] = p.period / 4
	}
	for range p.period - p.blocks[plainPart] - p.blocks[widePart] {
		neediest, need := 0, -1.0
		for k := range p.tilts {
			if own := math.Sqrt(p.tilts[k].mass) / (float64(p.blocks[firstTilt+k]) + 1e-100); own > need {
				neediest, need = k, own
			}
		}
		p.blocks[firstTilt+neediest]++
	}
}

// IsPlain reports whether a block is drawn from the normal distribution itself.
func (p *Proposal) IsPlain(block int) bool { return block%p.period < p.blocks[plainPart] }

// Draw fills z with a block of scenarios, and weight with their likelihood ratios. With plain the points are independent.
// It may run on several threads at once.
func (p *Proposal) Draw(z []vec.Block, weight *vec.Block, key uint64, block int, plain bool) {
	part, rank := 0, block%p.period
	for ; rank >= p.blocks[part]; part++ {
		rank -= p.blocks[part]
	}
	from := source{sample.Key(key, uint64(part)), block/p.period*p.blocks[part] + rank, plain}
	switch part {
	case plainPart:
		if from.normals(z, 0); len(p.tilts) == 1 && p.tilts[0].turnable() {
			p.tilts[0].turn(z)
		}
	case widePart:
		drawWide(z, from)
	default:
		p.tilts[part-firstTilt].draw(z, from)
	}
	p.ratio(weight, z)
	vec.ScalarDiv(weight, 1, weight)
}

// ratio writes the mixture's density over the normal one.
func (p *Proposal) ratio(dst *vec.Block, z []vec.Block) {
	share := func(part int) float64 { return float64(p.blocks[part]) / float64(p.period) }
	if vec.Fill(dst, share(plainPart)); p.Widened() {
		addWideRatio(dst, z, share(widePart))
	}
	for k := range p.tilts {
		p.tilts[k].addRatio(dst, z, share(firstTilt+k), 1)
	}
}

// drawWide widens one dimension of each scenario. One uniform picks the dimension and then its value, which keeps both even.
func drawWide(z []vec.Block, from source) {
	var place, which vec.Block
	from.uniform(&place, 0)
	vec.Affine(&place, &place, float64(len(z)), 0)
	vec.Floor(&which, &place)
	vec.Sub(&place, &place, &which)
	if sample.Normal(&place, &place); len(z) == 1 {
		vec.Affine(&z[0], &place, widening, 0)
		return
	}
	from.normals(z, 1)
	for lane, j := range which {
		z[int(j)][lane] = widening * place[lane]
	}
}

func addWideRatio(sum *vec.Block, z []vec.Block, multiple float64) {
	var ratio vec.Block
	for j := range z {
		vec.Mul(&ratio, &z[j], &z[j])
		vec.Affine(&ratio, &ratio, (1-1.0/(widening*widening))/2, 0)
		vec.Exp(&ratio, &ratio)
		vec.AddScaled(sum, sum, &ratio, multiple/widening/float64(len(z)))
	}
}
