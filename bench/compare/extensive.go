package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"strconv"

	"github.com/sqgc/sqgc/internal/smps"
)

// unlimited is what both peers take for an infinite bound.
const unlimited = 1e30

// solution is a peer's answer to an extensive form. Its time leaves out reading the programme.
type solution struct {
	Seconds, Objective float64
	Unfinished         bool
	Version            string
}

// A linearPeer returns nil if it is not installed.
type linearPeer struct {
	name  string
	solve func(*smps.Extensive) (*solution, error)
}

func (b *bench) linearPeers() []linearPeer {
	highs := func(method string) func(*smps.Extensive) (*solution, error) {
		return func(f *smps.Extensive) (*solution, error) { return b.highs(f, method) }
	}
	return []linearPeer{{"HiGHS simplex", highs("highs-ds")}, {"HiGHS interior point", highs("highs-ipm")}, {"Clp", b.clp}}
}

func limited(x float64) float64 { return max(-unlimited, min(x, unlimited)) }

func (b *bench) highs(f *smps.Extensive, method string) (*solution, error) {
	if exec.Command(b.python, "-c", "import scipy").Run() != nil {
		return nil, nil
	}
	lp := map[string][]float64{
		"Cost": f.Cost, "Low": each(f.Low, limited), "High": each(f.High, limited), "RowLow": each(f.RowLow, limited), "RowHigh": each(f.RowHigh, limited),
	}
	for j, column := range f.Columns {
		for _, c := range column {
			lp["Row"], lp["Column"], lp["Value"] = append(lp["Row"], float64(c.Row)), append(lp["Column"], float64(j)), append(lp["Value"], c.Value)
		}
	}
	text, err := json.Marshal(lp)
	if err != nil {
		return nil, err
	}
	path, err := b.write("extensive.json", text)
	if err != nil {
		return nil, err
	}
	output, _, err := timed(b.script("extensive.py", path, method, fmt.Sprint(b.limit.Seconds())))
	if err != nil {
		return nil, err
	}
	s := new(solution)
	return s, json.Unmarshal(output, s)
}

var (
	clpEnding  = regexp.MustCompile(`(?m)^(Optimal|Stopped) objective (\S+) - \d+ iterations time ([\d.]+)`)
	clpVersion = regexp.MustCompile(`version ([\d.]+)`)
)

func (b *bench) clp(f *smps.Extensive) (*solution, error) {
	if _, err := exec.LookPath("clp"); err != nil {
		return nil, nil
	}
	path, err := b.write("extensive.mps", mps(f))
	if err != nil {
		return nil, err
	}
	output, _, err := timed(exec.Command("clp", path, "-seconds", fmt.Sprint(b.limit.Seconds()), "-dualsimplex"))
	if err != nil {
		return nil, err
	}
	ending, version := clpEnding.FindSubmatch(output), clpVersion.FindSubmatch(output)
	if ending == nil || version == nil {
		return nil, fmt.Errorf("clp found no optimum:\n%s", output)
	}
	s := &solution{Unfinished: string(ending[1]) == "Stopped", Version: "Clp " + string(version[1])}
	if s.Objective, err = strconv.ParseFloat(string(ending[2]), 64); err == nil {
		s.Seconds, err = strconv.ParseFloat(string(ending[3]), 64)
	}
	return s, err
}

// mps writes the programme in free format, without its constant.
func mps(f *smps.Extensive) []byte {
	rows, columns := []byte("NAME extensive FREE\nROWS\n N cost\n"), []byte("COLUMNS\n")
	sides, ranges, bounds := []byte("RHS\n"), []byte("RANGES\n"), []byte("BOUNDS\n")
	for i, low := range f.RowLow {
		sense, side, high := "G", low, f.RowHigh[i]
		switch {
		case low == high:
			sense = "E"
		case math.IsInf(low, -1):
			sense, side = "L", high
		case !math.IsInf(high, 1):
			ranges = fmt.Appendf(ranges, " range r%d %v\n", i, high-low)
		}
		rows, sides = fmt.Appendf(rows, " %s r%d\n", sense, i), fmt.Appendf(sides, " side r%d %v\n", i, limited(side))
	}
	for j, column := range f.Columns {
		columns = fmt.Appendf(columns, " c%d cost %v\n", j, f.Cost[j])
		for _, c := range column {
			columns = fmt.Appendf(columns, " c%d r%d %v\n", j, c.Row, c.Value)
		}
		if f.Low[j] != 0 || !math.IsInf(f.High[j], 1) {
			bounds = fmt.Appendf(bounds, " LO bound c%d %v\n UP bound c%[1]d %[3]v\n", j, limited(f.Low[j]), limited(f.High[j]))
		}
	}
	return fmt.Appendf(nil, "%s%s%s%s%sENDATA\n", rows, columns, sides, ranges, bounds)
}
