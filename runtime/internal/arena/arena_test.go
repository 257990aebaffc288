package arena

import (
	"runtime"
	"testing"
	"time"
)

func TestSlicesKeepTheirOwnValues(t *testing.T) {
	for _, a := range []*Arena{nil, new(Arena)} {
		var all [][]int32
		for k := range 90 { // on the heap, in several shared mappings, and in their own
			s := Make[int32](a, []int{0, 3, 2049, 250_001, 255_000, 300_000}[k%6])
			for i := range s {
				s[i] = int32(k + i)
			}
			all = append(all, s)
		}
		for k, s := range all {
			for i, value := range s {
				if value != int32(k+i) {
					t.Fatalf("element %d of slice %d is %d", i, k, value)
				}
			}
		}
		a.Free()
		a.Free()
	}
}

func needsMappings(t *testing.T) {
	t.Helper()
	if !Lazy {
		t.Skip("arenas are the heap here")
	}
}

func TestPointersAreRefused(t *testing.T) {
	needsMappings(t)
	defer func() {
		if recover() == nil {
			t.Error("an arena hid pointers from the collector")
		}
	}()
	Make[struct{ names [2]string }](new(Arena), own)
}

func TestCollectedArenaIsReleased(t *testing.T) {
	needsMappings(t)
	grown := func() int64 {
		process.Lock()
		defer process.Unlock()
		return process.grown
	}
	before := grown()
	a := new(Arena)
	if Make[byte](a, 7*own); grown() != before+7*own {
		t.Fatalf("the reserved bytes went from %d to %d", before, grown())
	}
	runtime.KeepAlive(a)
	for waited := 0; grown() > before; waited++ {
		if runtime.GC(); waited == 1000 {
			t.Fatal("the mapping outlived its arena")
		}
		time.Sleep(10 * time.Millisecond)
	}
}

func TestFreedMappingServesAgainWithOnlyItsStart(t *testing.T) {
	if needsMappings(t); runtime.GOOS != "linux" {
		t.Skip("only Linux keeps mappings")
	}
	var first, second Arena
	s := Make[byte](&first, 5*own)
	s[0], s[warmBytes] = 1, 1
	first.Free()
	defer second.Free()
	if s = Make[byte](&second, 5*own); !second.Warm || s[0] != 1 || s[warmBytes] != 0 {
		t.Errorf("warm: %v; the first page has %d and a later one %d", second.Warm, s[0], s[warmBytes])
	}
}

func TestDenseSlicesAreZerosThatOutliveTheArena(t *testing.T) {
	var a Arena
	var all [][]float64
	for k := range 30 {
		s := Dense[float64](&a, 100+k%3*40_001)
		for i := range s {
			if s[i] != 0 {
				t.Fatalf("element %d of slice %d is %v", i, k, s[i])
			}
			s[i] = float64(1 + k)
		}
		all = append(all, s)
	}
	a.Free()
	runtime.GC()
	for k, s := range all {
		if s[0] != float64(1+k) || s[len(s)-1] != s[0] || cap(s) != len(s) {
			t.Errorf("slice %d runs from %v to %v", k, s[0], s[len(s)-1])
		}
	}
}
