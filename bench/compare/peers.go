package main

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/sqgc/sqgc/bench/internal/probe"
)

const smallestSample, largestSample = 4, 1 << 18

// finding is a peer's result at its best sample size.
type finding struct {
	Size, Seeds  int
	Seconds, Gap float64
	// Unfinished says that the gap was not reached, so that Seconds is a lower bound.
	Unfinished bool
	// Missing names the library for want of which the peer was skipped.
	Missing  string
	Versions map[string]string
}

func (f finding) over() string {
	if f.Unfinished {
		return "over "
	}
	return ""
}

// peers runs the recipes in Python, or recalls what they did.
type peers struct {
	*bench
	scripts string
	// setting holds what a kept finding depends on, beside its instance and recipe.
	setting   string
	findings  map[string]finding
	libraries map[string]string
}

func (b *bench) newPeers() (*peers, error) {
	p := &peers{
		bench: b, scripts: filepath.Join(b.root, "bench", "compare", "peers"),
		findings: map[string]finding{}, libraries: map[string]string{},
	}
	names, err := filepath.Glob(filepath.Join(p.scripts, "*.py"))
	if err != nil {
		return nil, err
	}
	var code []byte
	for _, name := range names {
		text, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		code = append(code, text...)
	}
	p.setting = fmt.Sprintf("%s, %d seeds, limit %v, scripts %.6x", b.python, b.seeds, b.limit, sha256.Sum256(code))
	text, err := os.ReadFile(b.cache)
	if b.cache == "" || errors.Is(err, fs.ErrNotExist) {
		return p, nil
	}
	if err == nil {
		err = json.Unmarshal(text, &p.findings)
	}
	if err != nil || p.findings == nil {
		return nil, errors.Join(fmt.Errorf("%s does not hold the peers' results", b.cache), err)
	}
	return p, nil
}

func (p *peers) versions() string {
	var named []string
	for _, name := range slices.Sorted(maps.Keys(p.libraries)) {
		named = append(named, name+" "+p.libraries[name])
	}
	if len(named) == 0 {
		return "No peer was run."
	}
	return "Versions: " + strings.Join(named, ", ") + "."
}

func (p *peers) find(in instance, r recipe) (finding, error) {
	key := fmt.Sprintf("%s; %s; %s", in.title, r.title, p.setting)
	f, kept := p.findings[key]
	if !kept {
		var err error
		if f, err = p.measure(in, r); err != nil || f.Missing != "" {
			return f, err
		}
		p.findings[key] = f
		if err := p.save(); err != nil {
			return f, err
		}
	}
	maps.Copy(p.libraries, f.Versions)
	return f, nil
}

func (p *peers) save() error {
	if p.cache == "" {
		return nil
	}
	text, err := json.MarshalIndent(p.findings, "", "  ")
	if err != nil {
		return err
	}
	if err := os.WriteFile(p.cache+".new", text, 0o644); err != nil {
		return err
	}
	return os.Rename(p.cache+".new", p.cache)
}

func (p *peers) measure(in instance, r recipe) (finding, error) {
	var sized finding
	if r.sizedBy != nil {
		var err error
		if sized, err = p.find(in, *r.sizedBy); err != nil || sized.Missing != "" {
			return sized, err
		}
	}
	described, err := p.ask(in.Model, probe.Job{Task: probe.Describe, Files: in.files})
	if err != nil {
		return finding{}, err
	}
	log.Printf("running %s on %s", r.title, in.title)
	python, hello, err := p.start(r, described.Params)
	if err != nil || hello.Missing != "" {
		return hello, err
	}
	defer python.close()
	var f finding
	if r.sizedBy != nil {
		f, err = atSize(python.solve, in.trueGap, sized.Size, p.seeds, p.limit)
		f.Unfinished = f.Unfinished || sized.Unfinished
	} else {
		f, err = bestSize(python.solve, in.trueGap, p.seeds, p.limit)
	}
	f.Versions = hello.Versions
	return f, err
}

// attempt is a peer's answer to one sample. It has no X if the peer ran out of time.
type attempt struct {
	Seconds float64
	X       []float64
}

type (
	sampleSolver func(size, seed int, limit time.Duration) (attempt, error)
	judge        func(x []float64) float64
)

// bestSize doubles the sample until the median true gap is within the tolerance, or the time is spent.
func bestSize(solve sampleSolver, trueGap judge, seeds int, limit time.Duration) (finding, error) {
	spent := 0.0
	for size := smallestSample; ; size *= 2 {
		var seconds, gaps []float64
		// Once half of the seeds have missed, the median has.
		for seed, misses := 1, 0; seed <= seeds && 2*misses < seeds; seed++ {
			a, err := solve(size, seed, limit)
			if err != nil {
				return finding{}, err
			}
			gap := trueGap(a.X)
			if seconds, gaps, spent = append(seconds, a.Seconds), append(gaps, gap), spent+a.Seconds; gap > tolerance {
				misses++
			}
		}
		f := finding{Size: size, Seeds: len(gaps), Seconds: median(seconds), Gap: median(gaps)}
		f.Unfinished = f.Gap > tolerance
		if !f.Unfinished || size >= largestSample || spent > limit.Seconds() {
			return f, nil
		}
	}
}

// atSize times a given sample size. It starts no further seed after a sixth of the limit.
func atSize(solve sampleSolver, trueGap judge, size, seeds int, limit time.Duration) (finding, error) {
	var seconds, gaps []float64
	unfinished := false
	for seed, spent := 1, 0.0; seed <= seeds && spent < limit.Seconds()/6; seed++ {
		a, err := solve(size, seed, limit)
		if err != nil {
			return finding{}, err
		}
		seconds, gaps, spent = append(seconds, a.Seconds), append(gaps, trueGap(a.X)), spent+a.Seconds
		unfinished = unfinished || a.X == nil
	}
	return finding{Size: size, Seeds: len(gaps), Seconds: median(seconds), Gap: median(gaps), Unfinished: unfinished}, nil
}
