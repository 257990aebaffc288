package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sqgc/sqgc/internal/known"
	"github.com/sqgc/sqgc/internal/smps"
)

// The peers get all outcomes of a problem that has up to mostListed, and otherwise a sample of peerSample.
const mostListed, peerSample = 10_000, 256

// twoStage is a problem in SMPS files.
type twoStage struct {
	title string
	files [3]smps.File
}

// depots sizes 10 depots that serve 30 shops on so many equally likely days. More days leave the first ones as they are.
func depots(days int) twoStage {
	const sites, shops, lost = 10, 30, 40
	r := rand.New(rand.NewPCG(1, 2))
	points := make([][2]float64, sites+shops)
	for k := range points {
		points[k] = [2]float64{20 * r.Float64(), 20 * r.Float64()}
	}
	var rows, first, later, stoch []byte
	for s := range sites {
		rows = fmt.Appendf(rows, " L supply%d\n", s)
		first = fmt.Appendf(first, " size%d cost %.2f supply%[1]d -1\n", s, 3+4*r.Float64())
		for c, at := range points[sites:] {
			later = fmt.Appendf(later, " ship%d_%d cost %.2f supply%[1]d 1\n ship%[1]d_%[2]d serve%[2]d 1\n", s, c, math.Hypot(at[0]-points[s][0], at[1]-points[s][1]))
		}
	}
	usual := make([]float64, shops)
	for c := range usual {
		usual[c] = 20 + 80*r.Float64()
		rows, later = fmt.Appendf(rows, " G serve%d\n", c), fmt.Appendf(later, " short%d cost %d serve%[1]d 1\n", c, lost)
	}
	for range days {
		stoch = fmt.Appendf(stoch, " BL day later %v\n", 1/float64(days))
		busy := r.NormFloat64()
		for c, mean := range usual {
			stoch = fmt.Appendf(stoch, " side serve%d %.1f\n", c, mean*math.Exp(0.15*busy+0.3*r.NormFloat64()))
		}
	}
	return twoStage{"depots, " + count(days) + " days", [3]smps.File{
		{Name: "depots.cor", Content: fmt.Appendf(nil, "NAME depots\nROWS\n N cost\n%sCOLUMNS\n%s%sRHS\n side serve0 1\nENDATA\n", rows, first, later)},
		{Name: "depots.tim", Content: []byte("TIME depots\nPERIODS\n size0 cost first\n ship0_0 supply0 later\nENDATA\n")},
		{Name: "depots.sto", Content: fmt.Appendf(nil, "STOCH depots\nBLOCKS DISCRETE\n%sENDATA\n", stoch)},
	}}
}

// readTwoStage reads a core file, and the files beside it that end in .tim and .sto.
func readTwoStage(core string) (p twoStage, err error) {
	stem := strings.TrimSuffix(core, filepath.Ext(core))
	p.title = filepath.Base(stem)
	for k, path := range []string{core, stem + ".tim", stem + ".sto"} {
		p.files[k].Name = path
		if p.files[k].Content, err = os.ReadFile(path); err != nil {
			return p, err
		}
	}
	return p, nil
}

// recourse times sqgc on two-stage problems, and the peers on their extensive forms.
func (b *bench) recourse() error {
	few := max(b.sized(200), 2)
	problems := []twoStage{depots(few), depots(10 * few)}
	for _, path := range b.smps {
		p, err := readTwoStage(path)
		if err != nil {
			return err
		}
		problems = append(problems, p)
	}
	var rows []row
	versions := map[string]bool{}
	for _, p := range problems {
		problem, err := smps.Read(p.files[0], p.files[1], p.files[2], true)
		if err != nil {
			return err
		}
		r, err := b.solveTwoStage(problem)
		if err != nil {
			return err
		}
		form := problem.Extensive(mostListed, peerSample, 1)
		scenarios := count(form.Scenarios)
		if form.Sampled {
			scenarios = "its own choice"
		}
		if r.Status != "converged" {
			scenarios += "; " + r.Status
		}
		rows = append(rows, row{p.title, "**sqgc**", scenarios, "**" + duration(r.Seconds) + "**", objective(r.Objective.Value), ""})
		for _, peer := range b.linearPeers() {
			s, err := peer.solve(form)
			if err != nil {
				return fmt.Errorf("%s on %s: %w", peer.name, p.title, err)
			}
			if rows = append(rows, s.row(peer.name, form, r.Seconds)); s != nil {
				versions[s.Version] = true
			}
		}
	}
	b.publish("recourse", table("Problem | Program | Scenarios | Time | Objective | Time over sqgc's", rows),
		"Versions: "+strings.Join(slices.Sorted(maps.Keys(versions)), ", ")+".")
	return nil
}

func objective(value float64) string {
	return strconv.FormatFloat(value, 'f', max(6-int(math.Log10(math.Abs(value)+1)), 0), 64)
}

func (s *solution) row(peer string, form *smps.Extensive, beside float64) row {
	switch {
	case s == nil:
		return row{"", peer, "", "not installed", "", ""}
	case s.Unfinished:
		return row{"", peer, count(form.Scenarios), "over " + duration(s.Seconds), "", "over " + times(s.Seconds/beside)}
	}
	value := s.Objective + form.Constant
	if form.Maximize {
		value = -value
	}
	return row{"", peer, count(form.Scenarios), duration(s.Seconds), objective(value), times(s.Seconds / beside)}
}

// solveTwoStage builds a problem's solver, and returns the run that took the median time.
func (b *bench) solveTwoStage(p *smps.Problem) (median known.Result, err error) {
	text, numbers := p.Write()
	model, err := b.write("twostage.sqg", text)
	if err != nil {
		return median, err
	}
	data, err := b.write("twostage.json", numbers)
	if err != nil {
		return median, err
	}
	o := b.newOverlay("twostage", vacant)
	if err := o.generate(model, "twostage", "M", "--main", fused); err != nil {
		return median, err
	}
	solver, err := o.build()
	if err != nil {
		return median, err
	}
	runs := make([]known.Result, b.repeats)
	for k := range runs {
		output, failure := exec.Command(solver, "--json", "--data", data, "--threads", "1", "--seed", strconv.Itoa(k+1), "--time-limit", b.limit.String()).Output()
		if err := json.Unmarshal(output, &runs[k]); err != nil { // a limit also ends with a result
			return median, fmt.Errorf("the solver gave no result: %w", errors.Join(failure, err))
		}
	}
	slices.SortFunc(runs, func(a, b known.Result) int { return cmp.Compare(a.Seconds, b.Seconds) })
	return runs[len(runs)/2], nil
}
