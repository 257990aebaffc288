package data_test

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/model"
)

// shop has the shape of generated Params, with every kind of set and param.
type shop struct {
	Item, Day, Bay, Arc, Node []string

	Price, Cost, Discount, Margin, Depth []float64
	Sold, Served, Cov, Toll              [][]float64
	Budget                               float64
	From, To, Supplier                   []int
	Dock                                 int
}

func (*shop) Schema() *model.Schema {
	const item, day, dish, bay, arc, node = 0, 1, 2, 3, 4, 5
	param := func(name, member, standard string, sets ...int) model.Param {
		return model.Param{Name: name, Field: strings.ToUpper(name[:1]) + name[1:], Member: member, Default: standard, Sets: sets}
	}
	return &model.Schema{
		Name: "shop",
		Sets: []model.Set{
			{Name: "item", Field: "Item"}, {Name: "day", Field: "Day"},
			{Name: "dish", Size: 3, Labels: []string{"steak", "lamb", "fish"}},
			{Name: "bay", Field: "Bay", Size: 2}, {Name: "arc", Field: "Arc"}, {Name: "node", Field: "Node"},
		},
		Params: []model.Param{
			param("price", "", "", item), param("cost", "", "", item), param("discount", "", "0", item),
			param("margin", "", "[14, 11, 7]", dish), param("depth", "", "[5, 9]", bay),
			param("sold", "", "", day, item), param("served", "", "", day, dish), param("cov", "", "", item, item),
			param("toll", "", "0", node, node), param("budget", "", "100"),
			param("from", "node", "", arc), param("to", "node", "", arc), param("supplier", "dish", "", item),
			param("dock", "bay", "2"),
		},
	}
}

func defaults() shop {
	return shop{Margin: []float64{14, 11, 7}, Depth: []float64{5, 9}, Budget: 100, Dock: 2}
}

type (
	row    = []float64
	matrix = [][]float64
	labels = []string
)

func nan() float64 { return math.NaN() }

func load(format data.Format, sources ...string) (shop, *data.Origin, error) {
	p := defaults()
	origin, err := loadInto(&p, format, sources)
	return p, origin, err
}

// loadInto reads sources written as "name: content", "param=name: content", "--set assignment" or "--column name=heading".
func loadInto(p model.Inputs, format data.Format, sources []string) (*data.Origin, error) {
	loader := data.NewLoader(p, format)
	for _, source := range sources {
		var err error
		if assignment, ok := strings.CutPrefix(source, "--set "); ok {
			err = loader.Set(assignment)
		} else if column, ok := strings.CutPrefix(source, "--column "); ok {
			name, heading, _ := strings.Cut(column, "=")
			err = loader.Column(name, heading)
		} else {
			name, content, _ := strings.Cut(source, ": ")
			param, name, named := strings.Cut(name, "=")
			if !named {
				param, name = "", param
			}
			err = loader.Read(param, name, []byte(content))
		}
		if err != nil {
			return nil, err
		}
	}
	return loader.Fill(p)
}

// A reading is data that must load, with what it changes and a part of each note that it gives.
type reading struct {
	name    string
	sources []string
	want    func(p *shop)
	notes   []string
}

func checkReadings(t *testing.T, readings []reading) {
	for _, c := range readings {
		t.Run(c.name, func(t *testing.T) {
			got, origin, err := load(data.Format{}, c.sources...)
			if err != nil {
				t.Fatal(err)
			}
			want := defaults()
			c.want(&want)
			if diff := cmp.Diff(want, got, cmpopts.EquateNaNs()); diff != "" {
				t.Error(diff)
			}
			if !cmp.Equal(c.notes, origin.Notes, cmp.Comparer(func(a, b string) bool { return strings.Contains(a, b) || strings.Contains(b, a) })) {
				t.Errorf("notes %q, want %q", origin.Notes, c.notes)
			}
		})
	}
}

// checkRefusals takes the sources of each case, then a part of its error.
func checkRefusals(t *testing.T, cases [][]string) {
	t.Helper()
	for _, c := range cases {
		sources, want := c[:len(c)-1], c[len(c)-1]
		got, _, err := load(data.Format{}, sources...)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.200q:\n got %v\nwant %s", sources, err, want)
		}
		if !cmp.Equal(got, defaults()) {
			t.Errorf("%.200q changed the params although it failed", sources)
		}
	}
}
