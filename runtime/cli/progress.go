package cli

import (
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"golang.org/x/term"

	"github.com/sqgc/sqgc/runtime/solve"
)

const (
	progressDelay    = time.Second
	progressInterval = 200 * time.Millisecond
)

// progress keeps one line of a terminal up to date during a long run. A nil one shows nothing.
type progress struct {
	out         io.Writer
	columns     int
	began, next time.Time
	shown       int // the length of the line
}

func newProgress(w io.Writer) *progress {
	f, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) {
		return nil
	}
	columns, _, err := term.GetSize(int(f.Fd()))
	if err != nil || columns < 2 {
		columns = 80
	}
	now := time.Now()
	return &progress{out: w, columns: columns, began: now, next: now.Add(progressDelay)}
}

func (p *progress) due() bool { return p != nil && !time.Now().Before(p.next) }

func (p *progress) observe(at solve.Progress) {
	if !p.due() {
		return
	}
	text := fmt.Sprintf("iteration %d  samples %.3g  objective %.6g", at.Iteration, float64(at.Samples), at.Objective)
	if !math.IsNaN(at.Gap) {
		text += fmt.Sprintf("  gap %.2g", at.Gap)
	}
	p.show(text)
}

func (p *progress) show(text string) {
	p.next = time.Now().Add(progressInterval)
	line := fmt.Sprintf("%.0fs  %s", time.Since(p.began).Seconds(), text)
	line = line[:min(len(line), p.columns-1)]
	_, _ = fmt.Fprintf(p.out, "\r%-*s", p.shown, line)
	p.shown = max(p.shown, len(line))
}

func (p *progress) clear() {
	if p != nil && p.shown > 0 {
		_, _ = fmt.Fprintf(p.out, "\r%*s\r", p.shown, "")
		p.shown = 0
	}
}
