// Loops times one pass of generated code, a value and a gradient on cached draws, for the section loops of bench/compare.
// It speaks as bench/compare/peers/loops.c does. To profile the same passes:
//
//	go generate ./bench/loops && go test ./bench/loops -bench . -cpuprofile cpu.prof
package main

//go:generate go tool sqgc appointments.sqg --package main --prefix Appointments -o appointments.go --asm
//go:generate go tool sqgc weber.sqg --package main --prefix Weber -o weber.go --asm
//go:generate go tool sqgc lostsales.sqg --package main --prefix Lostsales -o lostsales.go --asm
//go:generate go tool sqgc growth.sqg --package main --prefix Growth -o growth.go --asm

import (
	"encoding/json"
	"log"
	"math"
	"os"
	"strconv"
	"time"

	"github.com/sqgc/sqgc/runtime/vec"
)

// As in loops.c: the samples whose results are reported, and the bursts of passes of which the fastest counts.
const samples, bursts, burstScenarios = 32, 100, 1 << 14

type reply struct {
	Kernels string
	// Seconds is the time of one pass.
	Seconds float64
	// Results has, for each independent sample, the value and then the gradient.
	Results [][]float64
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: loops model scenarios")
	}
	scenarios, err := strconv.Atoi(os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	p, err := newPass(os.Args[1], scenarios)
	if err != nil {
		log.Fatal(err)
	}
	r := reply{Kernels: vec.Kernels(), Seconds: math.Inf(1)}
	for seed := range uint64(samples) {
		p.engine.Reset(seed)
		value, gradient := p.run()
		r.Results = append(r.Results, append([]float64{value}, gradient...))
	}
	passes := max(burstScenarios/scenarios, 1)
	for range bursts {
		began := time.Now()
		for range passes {
			p.run()
		}
		r.Seconds = min(r.Seconds, time.Since(began).Seconds()/float64(passes))
	}
	if err := json.NewEncoder(os.Stdout).Encode(r); err != nil {
		log.Fatal(err)
	}
}
