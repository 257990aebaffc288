package importance

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/normal"
	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// A tilt is a distribution of independent dimensions. Each is either a shifted and rescaled normal, which suits sums and
// smooth growth, or a normal whose tails beyond two edges are made likelier, which suits failures that strike a few of many.
type tilt struct {
	margins []margin
	// scale is the deviation of the normals that it tilts.
	scale float64
	// stepped says that some margin has edges, and length is that of the shifts. offset is the constant that the edges
	// and spreads add to the logarithm of its density.
	stepped        bool
	length, offset float64
	// mass is the part of the score that it was found to carry. poor says that few of its scenarios count.
	mass float64
	poor bool
}

// margin is one dimension of a tilt.
type margin struct {
	// spread is the deviation, where that is not 0.
	shift, spread float64
	// Beyond -edge[0] and edge[1] lies the probability chance, where that is not 0.
	edge, chance [2]float64
	// untilted is the probability that was there, and jump the rise of the density's logarithm.
	untilted, jump [2]float64
}

func (m *margin) stepped() bool { return m.chance != [2]float64{} }

func (m *margin) deviation(scale float64) float64 {
	if m.spread > scale || m.spread > 0 && m.spread < 1 {
		return m.spread
	}
	return scale
}

func survival(z float64) float64 { return normal.CDF(-z) }

// prepare follows a change of the margins, or of the scale.
func (t *tilt) prepare(scale float64) {
	t.scale, t.stepped, t.length, t.offset = scale, false, 0, 0
	for j := range t.margins {
		m := &t.margins[j]
		if t.length += m.shift * m.shift; m.spread > 0 {
			t.offset += math.Log(scale / m.deviation(scale))
		}
		if !m.stepped() {
			continue
		}
		for side, chance := range m.chance {
			if m.untilted[side] = 0; chance > 0 {
				m.untilted[side] = survival(m.edge[side] / scale)
			}
		}
		middle := math.Log((1 - m.chance[0] - m.chance[1]) / (1 - m.untilted[0] - m.untilted[1]))
		for side, chance := range m.chance {
			m.jump[side] = math.Log(chance/m.untilted[side]) - middle
		}
		t.stepped, t.offset = true, t.offset+middle
	}
	t.length = math.Sqrt(t.length)
}

// turnable reports whether the tilt is a shift along which the points can be spread.
func (t *tilt) turnable() bool { return !t.stepped && t.length > 0 }

// source is a block of a sequence of uniform points.
type source struct {
	key   uint64
	block int
	plain bool
}

func (s source) uniform(dst *vec.Block, dimension int) {
	if s.plain {
		sample.Plain(dst, s.key, dimension, s.block)
	} else {
		sample.Quasi(dst, s.key, dimension, s.block)
	}
}

// normals fills z from the dimensions that begin with first.
func (s source) normals(z []vec.Block, first int) {
	for j := range z {
		s.uniform(&z[j], first+j)
		sample.Normal(&z[j], &z[j])
	}
}

// turn reflects standard normals so that the first dimension, in which quasi-random points are most even, lies along
// the shift (Glasserman, Heidelberger and Shahabuddin 1999).
func (t *tilt) turn(z []vec.Block) {
	var along vec.Block
	sign := math.Copysign(1, t.margins[0].shift)
	for j := range z {
		vec.AddScaled(&along, &along, &z[j], t.margins[j].shift/t.length)
	}
	vec.AddScaled(&along, &along, &z[0], sign)
	vec.Affine(&along, &along, -1/(1+sign*t.margins[0].shift/t.length), 0)
	for j := range z {
		vec.AddScaled(&z[j], &z[j], &along, t.margins[j].shift/t.length)
	}
	vec.AddScaled(&z[0], &z[0], &along, sign)
}

// draw fills z from the tilt.
func (t *tilt) draw(z []vec.Block, from source) {
	if t.turnable() {
		from.normals(z, 0)
		t.turn(z)
	}
	for j := range z {
		m := &t.margins[j]
		if !t.turnable() {
			from.uniform(&z[j], j)
			m.invert(&z[j])
		}
		vec.Affine(&z[j], &z[j], m.deviation(t.scale), m.shift)
	}
}

// invert turns uniforms into the margin's normals, before their scale and shift.
func (m *margin) invert(u *vec.Block) {
	if !m.stepped() {
		sample.Normal(u, u)
		return
	}
	var within, tail, beyond vec.Block
	p := m.untilted
	slope := (1 - p[0] - p[1]) / (1 - m.chance[0] - m.chance[1])
	if vec.Affine(&within, u, slope, p[0]-slope*m.chance[0]); m.chance[0] > 0 {
		vec.LessScalar(&beyond, u, m.chance[0])
		vec.Affine(&tail, u, p[0]/m.chance[0], 0)
		vec.Select(&within, &beyond, &tail, &within)
	}
	// The upper tail is drawn as a lower one, where a small probability keeps its digits.
	vec.Affine(&tail, u, -1, 1)
	if vec.LessScalar(&beyond, &tail, m.chance[1]); m.chance[1] > 0 {
		vec.Affine(&tail, &tail, p[1]/m.chance[1], 0)
		vec.Select(&within, &beyond, &tail, &within)
	}
	sample.Normal(u, &within)
	vec.Affine(&beyond, &beyond, -2, 1)
	vec.Mul(u, u, &beyond)
}

// logRatio writes the logarithm of the tilt's density over that of the normals that it tilts. The part that the edges
// and spreads bring is multiplied by a factor.
func (t *tilt) logRatio(dst *vec.Block, z []vec.Block, factor float64) {
	var term vec.Block
	precision := 1 / (t.scale * t.scale)
	vec.Fill(dst, factor*t.offset-precision*t.length*t.length/2)
	for j := range z {
		m := &t.margins[j]
		if m.shift != 0 {
			vec.AddScaled(dst, dst, &z[j], precision*m.shift)
		}
		if m.deviation(t.scale) != t.scale {
			vec.Affine(&term, &z[j], 1, -m.shift)
			vec.Mul(&term, &term, &term)
			vec.AddScaled(dst, dst, &term, factor*(precision-1/(m.spread*m.spread))/2)
		}
		if m.chance[0] > 0 {
			vec.LessScalar(&term, &z[j], -m.edge[0])
			vec.AddScaled(dst, dst, &term, factor*m.jump[0])
		}
		if m.chance[1] > 0 {
			vec.GreaterScalar(&term, &z[j], m.edge[1])
			vec.AddScaled(dst, dst, &term, factor*m.jump[1])
		}
	}
}

// addRatio adds a multiple of that ratio itself.
func (t *tilt) addRatio(sum *vec.Block, z []vec.Block, multiple, factor float64) {
	const mostLog = 600
	var ratio vec.Block
	t.logRatio(&ratio, z, factor)
	vec.MinScalar(&ratio, &ratio, mostLog)
	vec.MaxScalar(&ratio, &ratio, -mostLog)
	vec.Exp(&ratio, &ratio)
	vec.AddScaled(sum, sum, &ratio, multiple)
}
