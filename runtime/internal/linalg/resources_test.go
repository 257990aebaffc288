package linalg

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/sqgc/sqgc/runtime/internal/team"
)

// denseSystem is the matrix with the entries 0.95^|i-j|, whose inverse is tridiagonal.
func denseSystem(n int, helpers *team.Team) (f *LDL, entries []float64) {
	g := &Graph{Start: []int32{0}}
	for i := range int32(n) {
		for j := range int32(n) {
			if j != i {
				g.Neighbour = append(g.Neighbour, j)
			}
		}
		g.Start = append(g.Start, int32(len(g.Neighbour)))
	}
	f = new(LDL)
	f.Share(helpers)
	f.Analyse(g, Budget{Entries: 1e9, Work: 1e12})
	entries = f.Entries()
	for i := range int32(n) {
		for j := range i + 1 {
			entries[f.Place(i, j)] = math.Pow(0.95, float64(i-j))
		}
	}
	return f, slices.Clone(entries)
}

func TestSharedFactorisationHasTheSameBits(t *testing.T) {
	const n, middle = 501, 250
	var alone []float64
	for _, members := range []int{1, 2, 3, 16} {
		helpers := team.New(members)
		f, _ := denseSystem(n, helpers)
		x := make([]float64, n)
		x[middle] = 1 - 0.95*0.95
		f.Factorise()
		f.Solve(x, x)
		if helpers.Close(); members == 1 {
			alone = x
		}
		if !slices.Equal(x, alone) || math.Abs(x[middle]-1.9025)+math.Abs(x[middle+1]+0.95)+math.Abs(x[middle+2]) > 1e-10 {
			t.Errorf("%d members give %v round the middle", members, x[middle-2:middle+3])
		}
	}
}

func BenchmarkSharedFactorisation(b *testing.B) {
	for _, n := range []int{400, 1500} {
		for _, members := range []int{1, 2} {
			b.Run(strconv.Itoa(n)+"/"+strconv.Itoa(members), func(b *testing.B) {
				helpers := team.New(members)
				defer helpers.Close()
				f, entries := denseSystem(n, helpers)
				for b.Loop() {
					copy(f.Entries(), entries)
					f.Factorise()
				}
			})
		}
	}
}
