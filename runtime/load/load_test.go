package load_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sqgc/sqgc/runtime/load"
	"github.com/sqgc/sqgc/runtime/model"
)

type params struct {
	Shop, Week []string
	Sold       [][]float64
	Hub        []int
	Rate       []float64
	Cap        float64
}

func (*params) Schema() *model.Schema {
	return &model.Schema{
		Sets: []model.Set{{Name: "shop", Field: "Shop"}, {Name: "week", Field: "Week", Size: 2}},
		Params: []model.Param{
			{Name: "sold", Field: "Sold", Sets: []int{1, 0}},
			{Name: "hub", Field: "Hub", Sets: []int{0}, Member: "shop"},
			{Name: "rate", Field: "Rate", Sets: []int{1}},
			{Name: "cap", Field: "Cap"},
		},
	}
}

func newLoader() *load.Loader {
	return load.New(model.Layout{}, &params{Rate: []float64{7, 8}, Cap: math.NaN()}, []load.Declaration{{Line: 1}, {Line: 2}},
		[]load.Declaration{{Line: 3}, {Line: 4, Formula: true}, {Line: 5}, {Line: 6, Unlimited: true}})
}

func good() *params {
	return &params{Shop: []string{"a", "b", "c"}, Sold: [][]float64{{1, 2, 3}, {4, 5, 6}}, Hub: []int{3, 0, 1}, Cap: math.Inf(1)}
}

func TestReadFlattensAndFallsBack(t *testing.T) {
	l, p := newLoader(), good()
	p.Shop, p.Rate = nil, []float64{math.NaN(), 9}
	if err := l.Read(p); err != nil {
		t.Fatal(err)
	}
	got := slices.Concat(l.Values(0), l.Values(1), l.Values(2), l.Values(3))
	want := []float64{1, 2, 3, 4, 5, 6, 3, math.NaN(), 1, 7, 9, math.Inf(1)}
	if slices.Compare(got, want) != 0 || !slices.Equal(l.Sizes, []int{3, 2}) {
		t.Errorf("got the sizes %v and the values %v, want %v", l.Sizes, got, want)
	}
}

func TestFaultsNameThePlaceAndTheCause(t *testing.T) {
	for want, spoil := range map[string]func(*params){
		"sold is not given, and has no default (model line 3)":    func(p *params) { *p = params{} },
		"sold[2, :] is not given":                                 func(p *params) { p.Sold[1] = nil },
		"sold[2, b] is not given":                                 func(p *params) { p.Sold[1][1] = math.NaN() },
		"sold[1, c] is -Inf; it must be finite":                   func(p *params) { p.Sold[0][2] = math.Inf(-1) },
		"sold has 1 rows, but week has 2 members":                 func(p *params) { p.Sold = p.Sold[:1] },
		"sold[2, :] has 2 values, but shop has 3 members":         func(p *params) { p.Sold[1] = p.Sold[1][:2] },
		"hub has 1 values, but shop has 3 members, going by sold": func(p *params) { p.Shop, p.Hub = nil, []int{1} },
		"hub[a] is 4, but shop has the positions 1 to 3":          func(p *params) { p.Hub[0] = 4 },
		"hub[a] is -1":     func(p *params) { p.Hub[0] = -1 },
		"cap is not given": func(p *params) { p.Cap = math.NaN() },
		`shop has the label "a" twice, at positions 1 and 3`:  func(p *params) { p.Shop[2] = "a" },
		"shop has no members":                                 func(p *params) { p.Shop = []string{} },
		"week has 3 labels, but the model gives it 2 members": func(p *params) { p.Week = p.Shop },
	} {
		p := good()
		spoil(p)
		var fault *model.DataError
		if err := newLoader().Read(p); !errors.As(err, &fault) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestReadingAgainAllocatesNothingAndKeepsTheSizes(t *testing.T) {
	l, given, p := newLoader(), good(), new(params)
	if allocations := testing.AllocsPerRun(5, func() {
		*p = *given
		given.Shop[0], given.Shop[1] = given.Shop[1], given.Shop[0]
		if err := errors.Join(l.Read(p), l.Finish()); err != nil {
			t.Fatal(err)
		}
	}); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
	given.Shop = given.Shop[:2]
	if err := l.Read(given); err == nil || !strings.Contains(err.Error(), "need a new solver") {
		t.Errorf("other sizes give %v", err)
	}
}

func TestAbsurdSizesAreRefused(t *testing.T) {
	l := newLoader()
	if l.Reserve("a", 1, 8, math.MaxInt, math.MaxInt) == nil || l.Reserve("a", 1, 512, 1<<26) == nil {
		t.Error("a huge table is accepted")
	}
	l = newLoader()
	if l.PlaceStreams("d", 1, 2, 1<<20, 1<<20); l.Finish() == nil {
		t.Error("a huge scenario is accepted")
	}
}

func TestPlaceListsTheRowsOfRanges(t *testing.T) {
	l := newLoader()
	if err := l.Read(good()); err != nil {
		t.Fatal(err)
	}
	var r load.Range
	r.Cover(5, 5)
	r.Cover(9, 1)
	r.Cover(4, 4)
	dense, ranged := model.Family{Sets: []int{0, 1}}, model.Family{Sets: []int{1, -1}}
	l.Place(&dense)
	if first := l.Place(&ranged, r); first != 6 || l.Slots != 10 || !slices.Equal(ranged.Index, []int32{1, 4, 1, 5, 2, 4, 2, 5}) {
		t.Errorf("got %+v in %d slots", ranged, l.Slots)
	}
}

func TestGroupsMatchASearch(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		keys := rapid.SliceOf(rapid.SampledFrom([]float64{0, 1, 2, 2.5, 3, 4, 5, math.NaN()})).Draw(t, "keys")
		var groups load.Groups
		groups.Set(4, make([]float64, len(keys)))
		groups.Set(4, keys)
		for group := range 4 {
			var want []int
			for member, key := range keys {
				if key == float64(group+1) {
					want = append(want, member)
				}
			}
			if got := groups.Of(group); !slices.Equal(got, want) {
				t.Fatalf("group %d is %v, want %v", group, got, want)
			}
		}
	})
}

func TestSemidefiniteGoesByTheQuadraticForm(t *testing.T) {
	l := newLoader()
	for _, c := range []struct {
		table []float64
		want  bool
	}{{[]float64{2, 1, 1, 2}, true}, {[]float64{1, 2, 2, 4}, true}, {[]float64{1, 4, 0, 4}, true}, {[]float64{1, 3, 3, 4}, false}, {[]float64{-1, 0, 0, 1}, false}} {
		if l.Semidefinite(2, c.table) != c.want {
			t.Errorf("%v: want %v", c.table, c.want)
		}
	}
}
