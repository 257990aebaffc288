package main

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

func names() []string { return []string{"appointments", "weber", "lostsales", "growth"} }

func TestPassGivesTheSlopeOfItsValue(t *testing.T) {
	for _, name := range names() {
		p, err := newPass(name, 1024)
		if err != nil {
			t.Fatal(err)
		}
		value, gradient := p.run()
		gradient = slices.Clone(gradient)
		for i, x := range p.x {
			p.x[i] = x * (1 + 1e-7)
			moved, _ := p.run()
			if slope := (moved - value) / (p.x[i] - x); !(math.Abs(slope-gradient[i]) <= 0.02) {
				t.Errorf("%s: decision %d has the slope %v, but the gradient says %v", name, i+1, slope, gradient[i])
			}
			p.x[i] = x
		}
	}
}

// BenchmarkPass reports the time for one scenario and one step: a patient, a customer, a week or an asset.
func BenchmarkPass(b *testing.B) {
	for _, name := range names() {
		for _, scenarios := range []int{1024, 4096} {
			b.Run(fmt.Sprint(name, "/", scenarios), func(b *testing.B) {
				p, err := newPass(name, scenarios)
				if err != nil {
					b.Fatal(err)
				}
				p.run()
				for b.Loop() {
					p.run()
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*scenarios*p.steps), "ns/step")
			})
		}
	}
}
