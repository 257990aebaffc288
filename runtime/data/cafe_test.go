package data_test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/model"
)

// cafe has params over time, and only one that is required of a workbook.
type cafe struct {
	Day, Item                []string
	Price, Visits, Want, Cap []float64
	Sold, Promo              [][]float64
	Room                     float64
	required                 []string
}

func (c *cafe) Schema() *model.Schema {
	const day, item = 0, 1
	schema := &model.Schema{Sets: []model.Set{{Name: "day", Field: "Day"}, {Name: "item", Field: "Item"}}}
	for _, p := range []model.Param{
		{Name: "price", Sets: []int{day}}, {Name: "visits", Sets: []int{day}}, {Name: "want", Sets: []int{item}},
		{Name: "cap", Sets: []int{item}, Default: "1000"}, {Name: "sold", Sets: []int{day, item}},
		{Name: "promo", Sets: []int{day, item}, Default: "0"}, {Name: "room", Default: "5000"},
	} {
		if p.Field = strings.ToUpper(p.Name[:1]) + p.Name[1:]; c.required != nil && !slices.Contains(c.required, p.Name) {
			p.Default = "0"
		}
		schema.Params = append(schema.Params, p)
	}
	return schema
}

// String lists what was read, as in "Day[mon tue] Price[4 6]".
func (c cafe) String() string {
	var parts []string
	for field, value := range reflect.ValueOf(c).Fields() {
		if field.IsExported() && !value.IsZero() && !value.Equal(reflect.ValueOf(5000.0)) {
			parts = append(parts, fmt.Sprint(field.Name, value))
		}
	}
	return strings.Join(parts, " ")
}

// An export is some sources, as for loadInto, and then what they must give: all that is read, or "error: " and a part
// of the message. Parts of notes may follow, each after " | "; "quiet" allows none. The first sources may be flags of
// the format, such as "--missing drop".
type export []string

func checkExports(t *testing.T, exports map[string]export) {
	for name, c := range exports {
		t.Run(name, func(t *testing.T) {
			var format data.Format
			p := cafe{Room: 5000}
			sources := slices.DeleteFunc(slices.Clone(c[:len(c)-1]), func(source string) bool {
				flag, value, _ := strings.Cut(source, " ")
				switch flag {
				case "--missing":
					format.Missing = data.MissingRule(value)
				case "--repeats":
					format.Repeats = data.RepeatRule(value)
				case "--margins":
					format.Margins = data.MarginRule(value)
				case "--dates":
					format.Dates = data.DateOrder(value)
				case "--header":
					format.NoHeader = true
				case "--required":
					p.required = strings.Fields(value)
				default:
					return false
				}
				return true
			})
			wants := strings.Split(c[len(c)-1], " | ")
			origin, err := loadInto(&p, format, sources)
			if cause, refused := strings.CutPrefix(wants[0], "error: "); refused || err != nil {
				if err == nil || !refused || !strings.Contains(err.Error(), cause) {
					t.Errorf("got %v, %v\nwant %s", p, err, wants[0])
				}
				return
			}
			notes := strings.Join(origin.Notes, "\n")
			if p.String() != wants[0] {
				t.Errorf("got  %v\nwant %s\n%s", p, wants[0], notes)
			}
			for _, want := range wants[1:] {
				if want == "quiet" && notes != "" || want != "quiet" && !strings.Contains(notes, want) {
					t.Errorf("notes %q, want %q", notes, want)
				}
			}
		})
	}
}
