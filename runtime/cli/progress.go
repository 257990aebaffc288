package cli

import (
	"fmt"
	"io"
	"math"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/sqgc/sqgc/runtime/solve"
)

const (
	progressDelay    = time.Second
	progressInterval = 200 * time.Millisecond
)

// progress keeps one line of a terminal up to date during a long run. It has its own timer, since one iteration of a
// large model may take many seconds. A nil one shows nothing.
type progress struct {
	out     io.Writer
	columns int
	began   time.Time

	mu     sync.Mutex
	timer  *time.Timer // nil once stopped
	latest solve.Progress
	lines  int // of a batch
	shown  int // the length of the line
}

func terminal(w io.Writer) (columns int, ok bool) {
	f, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) {
		return 0, false
	}
	columns, _, err := term.GetSize(int(f.Fd()))
	if err != nil || columns < 2 {
		columns = 80
	}
	return columns, true
}

// startProgress returns nil unless w is a terminal.
func startProgress(w io.Writer) *progress {
	columns, ok := terminal(w)
	if !ok {
		return nil
	}
	p := &progress{out: w, columns: columns, began: time.Now()}
	p.locked(func() { p.timer = time.AfterFunc(progressDelay, p.draw) })
	return p
}

func (p *progress) locked(do func()) {
	if p != nil {
		p.mu.Lock()
		defer p.mu.Unlock()
		do()
	}
}

func (p *progress) observe(at solve.Progress) { p.locked(func() { p.latest = at }) }

func (p *progress) countLine() { p.locked(func() { p.lines++ }) }

func (p *progress) draw() {
	p.locked(func() {
		if p.timer == nil {
			return
		}
		p.timer.Reset(progressInterval)
		line := fmt.Sprintf("solving for %.0f s", time.Since(p.began).Seconds())
		if at := p.latest; at.Nodes > 0 {
			line += nodesText(at)
		} else if at.Iteration > 0 {
			line += fmt.Sprintf("  iteration %d  samples %.3g  objective %.6g", at.Iteration, float64(at.Samples), at.Objective)
			if !math.IsNaN(at.Gap) {
				line += fmt.Sprintf("  gap %.2g", at.Gap)
			}
		} else if p.lines > 0 {
			line += fmt.Sprintf("  %d lines done", p.lines)
		}
		line = line[:min(len(line), p.columns-1)]
		_, _ = fmt.Fprintf(p.out, "\r%-*s", p.shown, line)
		p.shown = max(p.shown, len(line))
	})
}

func nodesText(at solve.Progress) string {
	text := fmt.Sprintf("  nodes %d  no plan yet", at.Nodes)
	if !math.IsNaN(at.Objective) {
		text = fmt.Sprintf("  nodes %d  best plan %.6g", at.Nodes, at.Objective)
	}
	if !math.IsNaN(at.Bound - at.Bound) {
		text += fmt.Sprintf("  bound %.6g", at.Bound)
	}
	return text
}

// clear makes room for another message.
func (p *progress) clear() {
	p.locked(func() {
		if p.shown > 0 {
			_, _ = fmt.Fprintf(p.out, "\r%*s\r", p.shown, "")
			p.shown = 0
		}
	})
}

func (p *progress) stop() {
	p.locked(func() {
		p.timer.Stop()
		p.timer = nil
	})
	p.clear()
}
