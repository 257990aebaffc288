package smps_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/driver"
	"github.com/sqgc/sqgc/internal/known"
	"github.com/sqgc/sqgc/internal/smps"
	"github.com/sqgc/sqgc/parser"
)

// files are the texts of the core, time and stoch files.
type files [3]string

const core, time, stoch = 0, 1, 2

var extensions = [...]string{"cor", "tim", "sto"}

func shelf(t testing.TB) (f files) {
	t.Helper()
	for k, extension := range extensions {
		text, err := os.ReadFile("testdata/shelf." + extension)
		if err != nil {
			t.Fatal(err)
		}
		f[k] = string(text)
	}
	return f
}

// with replaces texts, given in pairs, in one file.
func (f files) with(file int, pairs ...string) files {
	for ; len(pairs) > 0; pairs = pairs[2:] {
		if !strings.Contains(f[file], pairs[0]) {
			panic("no " + pairs[0])
		}
		f[file] = strings.ReplaceAll(f[file], pairs[0], pairs[1])
	}
	return f
}

func (f files) each(change func(string) string) files {
	return files{change(f[core]), change(f[time]), change(f[stoch])}
}

// random replaces the sections of the stoch file.
func (f files) random(sections string) files {
	f[stoch] = "STOCH\n" + sections + "\nENDATA\n"
	return f
}

// adding puts sections at the end of the core.
func (f files) adding(sections string) files { return f.with(core, "ENDATA", sections+"\nENDATA") }

func (f files) read(relax bool) (*smps.Problem, error) {
	file := func(k int) smps.File { return smps.File{Name: extensions[k], Content: []byte(f[k])} }
	return smps.Read(file(core), file(time), file(stoch), relax)
}

func (f files) write(t *testing.T) (model, data []byte) {
	t.Helper()
	p, err := f.read(true)
	if err != nil {
		t.Fatal(err)
	}
	return p.Write()
}

func TestSpellingsMeanTheSame(t *testing.T) {
	t.Parallel()
	f := shelf(t)
	replacing := func(old, with string) files {
		return f.each(func(text string) string { return strings.ReplaceAll(text, old, with) })
	}
	wantModel, wantData := f.write(t)
	for name, spelled := range map[string]files{
		"Windows":                replacing("\n", "\r\n").each(func(text string) string { return "\ufeff" + text + "\x1a" }),
		"UTF-16":                 f.each(func(text string) string { return "\xff\xfe" + strings.Join(strings.Split(text, ""), "\x00") + "\x00" }),
		"old Mac":                replacing("\n", "\r"),
		"tabs":                   replacing("    ", "\t"),
		"no indent":              replacing("\n    ", "\n"),
		"no last newline":        f.each(strings.TrimSpace),
		"comments and blanks":    replacing("\n ", "\n* caf\xe9\n\n "),
		"words after the end":    f.each(func(text string) string { return text + "solved in 1987\n" }),
		"lower case":             f.with(core, "ROWS", "rows", " L ", " l ", "ENDATA", "endata").with(stoch, "INDEP", "indep"),
		"Fortran":                f.with(core, "10.0", "1.D+1", "3.0", "+.3E1"),
		"no name of the side":    f.with(core, "    RHS       ROOM", "    ROOM"),
		"another name for it":    f.with(stoch, "RHS", "DEMAND"),
		"no period":              f.with(stoch, "LATER", ""),
		"a spare row":            f.with(core, " G  SERVE", " G  SERVE\n N  SPARE", "STOCK     SERVE        1.0", "STOCK SERVE 1 SPARE 9"),
		"a row with no limit":    f.with(core, " G  SERVE", " L  IDLE\n G  SERVE", "RHS\n", "RHS\n RHS IDLE 1e30\n"),
		"a period from the cost": f.with(time, "ROOM", "COST", "PERIODS", "PERIODS LP"),
		"explicit periods":       f.with(time, "STOCK     ROOM      NOW", "NOW", "SHORT     SERVE     LATER", "LATER\nROWS\n SERVE LATER\nCOLUMNS\n SHORT LATER\n STOCK NOW"),
		"unsorted":               f.random("INDEP DISCRETE\n RHS SERVE 8 .25\n RHS SERVE 2 .25\n RHS SERVE 4 .5"),
		"added":                  f.random("INDEP DISCRETE ADD\n RHS SERVE -4 .25\n RHS SERVE -2 .5\n RHS SERVE 2 .25"),
		"multiplied":             f.with(core, "6.0", "2").random("INDEP DISCRETE MULTIPLY\n RHS SERVE 1 .25\n RHS SERVE 2 .5\n RHS SERVE 4 .25"),
		"blocks":                 f.random("BLOCKS DISCRETE\n BL B LATER .25\n RHS SERVE 2\n BL B LATER .5\n RHS SERVE 4\n BL B LATER .25\n RHS SERVE 8"),
		"scenarios":              f.with(core, "6.0", "4").random("SCENARIOS\n SC A 'ROOT' .25 LATER\n RHS SERVE 2\n SC B ROOT .5 LATER\n SC C A .25 LATER\n RHS SERVE 8"),
		"relaxed":                f.with(core, "    SHORT", " M 'MARKER' 'INTORG'\n    SHORT"),
	} {
		if model, data := spelled.write(t); !bytes.Equal(model, wantModel) || !bytes.Equal(data, wantData) {
			t.Errorf("%s gives\n%s\n%s", name, model, data)
		}
	}
}

func TestFaultsNameFileAndLine(t *testing.T) {
	t.Parallel()
	f := shelf(t)
	for want, broken := range map[string]files{
		"cor:12: the file ends without ENDATA":               f.with(core, "ENDATA\n", ""),
		"cor:1: this is not plain text":                      f.with(core, "* Stock", "\x1f\x8b\x08\x00"),
		"cor:5: the line is longer than the limit":           f.with(core, " L  ROOM", " L "+strings.Repeat("R", 5000)),
		`cor:5: a row's type is N, L, G or E, not "X"`:       f.with(core, " L ", " X "),
		`cor:6: the row "ROOM" is declared twice`:            f.with(core, "G  SERVE", "G  ROOM"),
		`cor:10: "3,0" is not a number`:                      f.with(core, "3.0", "3,0"),
		`cor:10: "NaN" is not a number`:                      f.with(core, "3.0", "NaN"),
		`cor:10: "1e30" stands for infinity`:                 f.with(core, "3.0", "1e30"),
		`cor:9: the core has no row "SERVED"`:                f.with(core, "STOCK     SERVE", "STOCK     SERVED"),
		"cor:9: the column \"STOCK\" has two different":      f.with(core, "STOCK     SERVE        1.0", "STOCK ROOM 2"),
		"cor:10: a line of COLUMNS holds":                    f.with(core, "SHORT", "TOO SHORT"),
		`cor:13: "QUADOBJ" is not a section`:                 f.adding("QUADOBJ"),
		`cor:13: "OTHER" is a second vector`:                 f.adding(" OTHER ROOM 3"),
		`cor:14: a bound's type is`:                          f.adding("BOUNDS\n SC B STOCK 3"),
		`cor:16: the column "STOCK" has the bounds [5, 3]`:   f.adding("BOUNDS\n LO B STOCK 5\n UP B STOCK 3"),
		`cor:14: the second-stage column "SHORT" is a whole`: f.adding("BOUNDS\n BV B SHORT"),
		`cor:10: the first-stage row "ROOM" holds`:           f.with(core, "3.0   SERVE", "3.0   ROOM"),
		"tim:5: this is a third period":                      f.with(time, "ENDATA", " SHORT SERVE LAST\nENDATA"),
		"tim:4: the file must list two periods":              f.with(time, "    SHORT     SERVE     LATER\n", ""),
		`tim:4: the core has no column "LONG"`:               f.with(time, "SHORT", "LONG"),
		"sto:3: the probabilities of the right side in":      f.with(stoch, "0.5", "0.4"),
		"sto:4: the probability -0.5 is not":                 f.with(stoch, "0.5", "-0.5"),
		`sto:3: the row "ROOM" is of the first stage`:        f.with(stoch, "SERVE", "ROOM"),
		`sto:2: sqgc does not read INDEP "GAMMA"`:            f.with(stoch, "DISCRETE", "GAMMA"),
		"sto:3: these values belong to no outcome":           f.random("BLOCKS\n RHS SERVE 1"),
		`sto:3: the parent "Z" is neither`:                   f.random("SCENARIOS\n SC A Z 1 LATER"),
		"sto:5: this number is already random, by line 3":    f.random("INDEP NORMAL\n RHS SERVE 1 1\nINDEP UNIFORM\n RHS SERVE 1 2"),
		"sto:3: the variance -1 is negative":                 f.random("INDEP NORMAL\n RHS SERVE 1 -1"),
		"sto:3: the ends 2 and 1 are out of order":           f.random("INDEP UNIFORM\n RHS SERVE 2 1"),
		"sto:3: a bound or a side of the scenarios is":       f.random("SCENARIOS\n SC A ROOT .5 LATER\n UP B SHORT 1\n SC B ROOT .5 LATER"),
	} {
		if _, err := broken.read(false); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestTooManyValuesAreRefused(t *testing.T) {
	t.Parallel()
	const count = 5000
	var columns, sections strings.Builder
	for k := range count {
		fmt.Fprintf(&columns, " Y%d SERVE 1\n", k)
		fmt.Fprintf(&sections, " SC S%d ROOT %v LATER\n Y%[1]d COST 2\n", k, 1.0/count)
	}
	_, err := shelf(t).with(core, "RHS\n", columns.String()+"RHS\n").random("SCENARIOS\n" + sections.String()).read(false)
	if err == nil || !strings.Contains(err.Error(), "pass the limit of 20000000 values") {
		t.Error(err)
	}
}

// TestOptima solves changes of the shelf, whose optima follow by hand.
func TestOptima(t *testing.T) {
	t.Parallel()
	f, z := shelf(t), distuv.UnitNormal.Quantile(2.0/3)
	cases := map[string]struct {
		files
		stock, optimum float64
	}{
		"listed":  {f, 4, 7},
		"uniform": {f.random("INDEP UNIFORM\n RHS SERVE 0 LATER 9"), 6, 7.5},
		"normal":  {f.random("INDEP NORMAL\n RHS SERVE 5 LATER 4"), 5 + 2*z, 5 + 6*distuv.UnitNormal.Prob(z)},
		"certain": {f.random(""), 6, 6},
		"yield":   {f.random("INDEP DISCRETE\n STOCK SERVE .5 .5\n STOCK SERVE 1 .5"), 6, 10.5},
		"ranged":  {f.adding("RANGES\n R ROOM 4"), 6, 7.5},
		// The second outcome keeps the first one's demand.
		"together": {f.random("BLOCKS\n BL B LATER .25\n RHS SERVE 8\n SHORT COST 1\n BL B LATER .25\n SHORT COST 2\n BL B LATER .5\n RHS SERVE 3\n SHORT COST 6"), 3, 6.75},
		"mixed":    {f.random("INDEP UNIFORM\n RHS SERVE 0 9\nINDEP DISCRETE\n STOCK COST 0 .5\n STOCK COST 2 .5\n RHS COST -1 .5\n RHS COST -3 .5"), 6, 9.5},
		"floor":    {f.random("INDEP DISCRETE\n LO B SHORT 0 .5\n LO B SHORT 2 .5"), 6, 9},
		"profit":   {f.with(core, "ROWS", "OBJSENSE\n MAX\nROWS", "COST         ", "COST -").adding(" RHS COST -20\nBOUNDS\n UP B STOCK 3"), 3, 11.75},
	}
	sources, dir := map[string]string{}, t.TempDir()
	for name, c := range cases {
		model, data := c.write(t)
		if err := os.WriteFile(filepath.Join(dir, name+".json"), data, 0o644); err != nil {
			t.Fatal(err)
		}
		sources[name] = string(model)
	}
	program, err := known.Build(t.Context(), dir, sources)
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range cases {
		r, err := program.Run(t.Context(), name, "--data", filepath.Join(dir, name+".json"))
		if err != nil {
			t.Fatal(err)
		}
		if r.Status != "converged" || math.Abs(r.Objective.Value-c.optimum) > 1e-3*c.optimum || math.Abs(r.Variables[0]-c.stock) > 0.05 {
			t.Errorf("%s: %s at %v with %v, want %v with %v", name, r.Status, r.Variables, r.Objective.Value, c.stock, c.optimum)
		}
		p, _ := c.read(true) // it was read above
		got, tolerance := 0.0, 1e-9
		for seed := range uint64(50) {
			form := p.Extensive(100, 12, seed)
			if got += optimum(t, form) / 50; form.Sampled {
				tolerance = 0.1 // a small sample's optimum is biased
			}
		}
		if math.Abs(got-c.optimum) > tolerance*c.optimum {
			t.Errorf("%s: the extensive form gives %v, want %v", name, got, c.optimum)
		}
	}
}

// optimum solves an extensive form with gonum's simplex method.
func optimum(t *testing.T, f *smps.Extensive) float64 {
	t.Helper()
	n := len(f.Cost)
	rows := mat.NewDense(len(f.RowLow)+n, n, nil)
	for j, column := range f.Columns {
		rows.Set(len(f.RowLow)+j, j, 1)
		for _, c := range column {
			rows.Set(c.Row, j, c.Value)
		}
	}
	var g, h []float64
	for side, limits := range [][]float64{slices.Concat(f.RowHigh, f.High), slices.Concat(f.RowLow, f.Low)} {
		for i, limit := range limits {
			if sign := float64(1 - 2*side); !math.IsInf(limit, 0) {
				g, h = append(g, floats.ScaleTo(make([]float64, n), sign, rows.RawRowView(i))...), append(h, sign*limit)
			}
		}
	}
	cost, a, b := lp.Convert(f.Cost, mat.NewDense(len(h), n, g), h, nil, nil)
	value, _, err := lp.Simplex(cost, a, b, 1e-9, nil)
	if err != nil {
		t.Fatal(err)
	}
	if f.Maximize {
		return -value - f.Constant
	}
	return value + f.Constant
}

// FuzzImport holds that any files give a positioned error, or a model that compiles and is laid out, with valid data.
func FuzzImport(f *testing.F) {
	s := shelf(f)
	for _, seed := range []files{
		s,
		s.adding("RANGES\n R ROOM 4 SERVE -2\nBOUNDS\n UP B STOCK -1\n MI B SHORT\n FX B SHORT 2"),
		s.random("INDEP NORMAL ADD\n STOCK SERVE 0 1\nINDEP UNIFORM\n UP B SHORT 1 2\nBLOCKS\n BL B LATER 1\n SHORT COST 1 SERVE 2"),
		s.random("SCENARIOS\n SC A ROOT .5 LATER\n RHS SERVE 2 COST 1\n SC B A .5 LATER\n FX B SHORT 1").adding("BOUNDS\n UP B SHORT 9"),
	} {
		f.Add(seed[core], seed[time], seed[stoch])
	}
	f.Fuzz(func(t *testing.T, core, time, stoch string) {
		p, err := files{core, time, stoch}.read(true)
		if err != nil {
			if fault, ok := errors.AsType[*smps.Error](err); !ok || fault.Line < 1 {
				t.Fatal(err)
			}
			return
		}
		model, data := p.Write()
		source := diag.NewSource("model.sqg", model)
		if compiled := driver.Compile(source, ""); compiled.Model == nil {
			t.Fatal(compiled.Diagnostics.Render(source))
		}
		if formatted, _ := parser.Format(source); !bytes.Equal(formatted, model) {
			t.Fatalf("%s\nis laid out as\n%s", model, formatted)
		}
		if !json.Valid(data) {
			t.Fatalf("%s", data)
		}
	})
}
