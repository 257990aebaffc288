package kernel

import "math"

func fillGo(dst *Block, s float64) {
	for i := range dst {
		dst[i] = s
	}
}

func copyGo(dst, a *Block) {
	for i := range dst {
		dst[i] = a[i]
	}
}

func negGo(dst, a *Block) {
	for i := range dst {
		dst[i] = -a[i]
	}
}

func addGo(dst, a, b *Block) {
	for i := range dst {
		dst[i] = a[i] + b[i]
	}
}

func subGo(dst, a, b *Block) {
	for i := range dst {
		dst[i] = a[i] - b[i]
	}
}

func mulGo(dst, a, b *Block) {
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

func divGo(dst, a, b *Block) {
	for i := range dst {
		dst[i] = a[i] / b[i]
	}
}

func scalarDivGo(dst *Block, s float64, a *Block) {
	for i := range dst {
		dst[i] = s / a[i]
	}
}

func affineGo(dst, a *Block, s, t float64) {
	for i := range dst {
		dst[i] = float64(s*a[i]) + t
	}
}

func addScaledGo(dst, a, b *Block, s float64) {
	for i := range dst {
		dst[i] = a[i] + float64(s*b[i])
	}
}

func mulAddGo(dst, a, b, c *Block) {
	for i := range dst {
		dst[i] = float64(a[i]*b[i]) + c[i]
	}
}

func minGo(dst, a, b *Block) {
	for i := range dst {
		dst[i] = min(a[i], b[i]) + 0
	}
}

func maxGo(dst, a, b *Block) {
	for i := range dst {
		dst[i] = max(a[i], b[i]) + 0
	}
}

func minScalarGo(dst, a *Block, s float64) {
	for i := range dst {
		dst[i] = min(a[i], s) + 0
	}
}

func maxScalarGo(dst, a *Block, s float64) {
	for i := range dst {
		dst[i] = max(a[i], s) + 0
	}
}

func absGo(dst, a *Block) {
	for i := range dst {
		dst[i] = math.Abs(a[i])
	}
}

func signGo(dst, a *Block) {
	for i := range dst {
		dst[i] = keep(a[i] != a[i], a[i]) + keep(a[i] > 0, 1) - keep(a[i] < 0, 1)
	}
}

func floorGo(dst, a *Block) {
	for i := range dst {
		dst[i] = math.Floor(a[i])
	}
}

func ceilGo(dst, a *Block) {
	for i := range dst {
		dst[i] = math.Ceil(a[i])
	}
}

func chainGo(dst, adjoint, partial *Block) {
	for i := range dst {
		dst[i] = keep(adjoint[i] != 0, adjoint[i]*partial[i])
	}
}

func ratioGo(dst, a, b *Block) {
	for i := range dst {
		dst[i] = keep(b[i] != 0, a[i]/b[i])
	}
}
