package diag

import (
	"encoding/json"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestEncodingsGiveTheSameText(t *testing.T) {
	const want = "model größe\nvar x\n"
	windows := strings.ReplaceAll(want, "\n", "\r\n")
	files := map[string]string{"crlf": windows, "cr": strings.ReplaceAll(want, "\n", "\r"), "bom": "\ufeff" + want}
	for name, encoding := range map[string]struct {
		order unicode.Endianness
		bom   unicode.BOMPolicy
	}{
		"le bom": {unicode.LittleEndian, unicode.UseBOM}, "le": {unicode.LittleEndian, unicode.IgnoreBOM},
		"be bom": {unicode.BigEndian, unicode.UseBOM}, "be": {unicode.BigEndian, unicode.IgnoreBOM},
	} {
		text, err := unicode.UTF16(encoding.order, encoding.bom).NewEncoder().String(windows)
		if err != nil {
			t.Fatal(err)
		}
		files[name] = text
	}
	for name, raw := range files {
		if got := NewSource("m", []byte(raw)).Content; got != want {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestRenderAndRecords(t *testing.T) {
	src := NewSource("m.sqg", []byte("var x\nvar 量 x\x1b\n"))
	var list List
	list.Errorf(Span{14, 15}, "x is declared twice").Notef(Span{4, 5}, "first here").Helpf("rename it")
	list.Warnf(Span{0, 3}, "odd")
	const want = `m.sqg:1:1: warning: odd
   1 | var x
     | ^^^

m.sqg:2:7: x is declared twice
   2 | var 量 x�
     |        ^
m.sqg:1:5: note: first here
   1 | var x
     |     -
help: rename it
`
	if got := list.Render(src); got != want {
		t.Errorf("got\n%s", got)
	}
	encoded, err := json.Marshal(list[1:].Records(src))
	const wantJSON = `[{"severity":"warning","file":"m.sqg","line":1,"column":1,"end_line":1,"end_column":4,"message":"odd"}]`
	if err != nil || string(encoded) != wantJSON {
		t.Errorf("got %s, %v", encoded, err)
	}
	if !list.HasErrors() || list[1:].HasErrors() {
		t.Error("only errors count as errors")
	}
}

func TestLongOutputIsCut(t *testing.T) {
	src := NewSource("m", []byte(strings.Repeat("a", 5000)+"?"+strings.Repeat("b", 5000)))
	var list List
	for i := range 200 {
		list.Errorf(Span{5000 + i, 5001 + i}, "here")
	}
	text := list.Render(src)
	lines := strings.Split(text, "\n")
	if len(lines[1]) > 160 || strings.Index(lines[1], "?") != strings.Index(lines[2], "^") {
		t.Errorf("excerpt:\n%s\n%s", lines[1], lines[2])
	}
	if !strings.HasSuffix(text, "150 more messages are not shown\n") {
		t.Error("the rest is not counted")
	}
}

func TestClosest(t *testing.T) {
	names := []string{"demand", "stock", "sum", "x"}
	for word, want := range map[string]string{"demnad": "demand", "Stock": "stock", "smu": "sum", "X": "x", "y": "", "price": ""} {
		if got := Closest(word, names); got != want {
			t.Errorf("Closest(%q) = %q, want %q", word, got, want)
		}
	}
}
