package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"
)

type loopModel struct {
	name, step string
	steps      int
}

// loopModels are those of bench/loops and peers/loops.c.
var loopModels = []loopModel{{"appointments", "patients", 60}, {"weber", "customers", 30}, {"lostsales", "weeks", 52}, {"growth", "assets", 40}}

const cFlags = "-O3 -march=native -ffast-math -fopenmp-simd"

// looper is a program that times passes, with the kernel set that it is to use.
type looper struct{ title, program, kernels string }

// passes is a looper's reply.
type passes struct {
	Kernels string
	Seconds float64
	// Results has, for each independent sample, the value and then the gradient.
	Results [][]float64
}

func (l looper) time(model string, scenarios int) (p passes, err error) {
	command := exec.Command(l.program, model, strconv.Itoa(scenarios))
	command.Env = append(os.Environ(), "SQG_KERNELS="+l.kernels)
	output, _, err := timed(command)
	if err != nil {
		return p, err
	}
	err = json.Unmarshal(output, &p)
	return p, err
}

// agree checks that two programs estimate the same numbers, to five standard errors.
func agree(a, b [][]float64) error {
	if len(a[0]) != len(b[0]) {
		return fmt.Errorf("one gives %d numbers and the other %d", len(a[0]), len(b[0]))
	}
	for i := range a[0] {
		column := func(r []float64) float64 { return r[i] }
		meanA, varianceA := stat.MeanVariance(each(a, column), nil)
		meanB, varianceB := stat.MeanVariance(each(b, column), nil)
		if !(math.Abs(meanA-meanB) <= 5*math.Sqrt(varianceA/float64(len(a))+varianceB/float64(len(b)))) {
			return fmt.Errorf("number %d of the value and gradient is %v in one and %v in the other", i+1, meanA, meanB)
		}
	}
	return nil
}

// buildLoops builds bench/loops on solvers that are generated anew, with the given flags.
func (b *bench) buildLoops(name string, flags ...string) (string, error) {
	o := b.newOverlay(name, "bench/loops")
	for _, m := range loopModels {
		prefix := strings.ToUpper(m.name[:1]) + m.name[1:]
		if err := o.generate(filepath.Join(b.root, o.home, m.name+".sqg"), m.name, prefix, flags...); err != nil {
			return "", err
		}
	}
	return o.build()
}

// loopers returns the fused C, and then sqgc's code, with and without assembly, on each kernel set that the machine has, the best first.
func (b *bench) loopers() ([]looper, error) {
	c := filepath.Join(b.dir, "fused.exe")
	if _, _, err := timed(exec.Command("gcc", append(strings.Fields(cFlags), "-o", c, filepath.Join(b.root, "bench", "compare", "peers", "loops.c"), "-lm")...)); err != nil {
		return nil, err
	}
	oneFile, err := b.buildLoops("onefile")
	if err != nil {
		return nil, err
	}
	withLoops, err := b.buildLoops("asm", fused)
	if err != nil {
		return nil, err
	}
	loopers := []looper{{"Fused C", c, ""}}
	for _, kernels := range b.kernelSets() {
		if kernels != "go" {
			loopers = append(loopers, looper{"`" + fused + "`, " + kernels, withLoops, kernels})
		}
	}
	for _, kernels := range b.kernelSets() {
		loopers = append(loopers, looper{"One file, " + kernels, oneFile, kernels})
	}
	return loopers, nil
}

func (b *bench) loops() error {
	loopers, err := b.loopers()
	if err != nil {
		return err
	}
	header := "Model | Scenarios"
	for _, l := range loopers {
		header += " | " + l.title
	}
	var rows []row
	for _, m := range loopModels {
		if !b.chosen(m.name) {
			continue
		}
		for _, scenarios := range []int{1024, 4096} {
			cells := row{fmt.Sprintf("%s, %d %s", m.name, m.steps, m.step), count(scenarios)}
			var c passes
			for k, l := range loopers {
				p, err := l.time(m.name, scenarios)
				if err != nil {
					return err
				}
				cell := figure(1e9 * p.Seconds / float64(scenarios*m.steps))
				if k == 0 {
					c = p
				} else if err := agree(c.Results, p.Results); err != nil {
					return fmt.Errorf("the C and sqgc disagree on %s: %w", m.name, err)
				} else {
					cell += " (" + times(p.Seconds/c.Seconds) + ")"
				}
				cells = append(cells, cell)
			}
			rows = append(rows, cells)
		}
	}
	b.publish("loops", table(header, rows), "The C is built by `gcc "+cFlags+"`.")
	return nil
}
