package kernel

import "math"

func sqrtGo(dst, a *Block) {
	for i := range dst {
		dst[i] = math.Sqrt(a[i])
	}
}

func hypotGo(dst, a, b *Block) {
	for i := range dst {
		dst[i] = math.Hypot(a[i], b[i])
	}
}

func expGo(dst, a *Block) {
	for i := range dst {
		dst[i] = math.Exp(a[i])
	}
}

func logGo(dst, a *Block) {
	for i := range dst {
		dst[i] = math.Log(a[i])
	}
}

func log1pGo(dst, a *Block) {
	for i := range dst {
		dst[i] = math.Log1p(a[i])
	}
}
