package cli

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/report"
)

const (
	// linesAhead is how many lines for each worker may be read before the oldest is printed. It bounds memory.
	linesAhead   = 32
	maxLineBytes = 256 << 20
	maxNotes     = 50
	maxWorkers   = 1024
)

// A job is one line of a batch.
type job struct {
	number int
	text   string
	// checksum covers the line, the data and the settings.
	checksum string
	// The rest is set once done is closed.
	result []byte
	notes  []string
	exit   int
	done   chan struct{}
}

// runBatch solves the lines on all threads and prints their results in order.
func (p *program) runBatch(ctx context.Context, base *data.Loader) int {
	in := p.In
	if p.batch != standardStream {
		f, err := os.Open(p.batch)
		if err != nil {
			return p.fail(err)
		}
		defer func() { _ = f.Close() }()
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() && p.resume == "" && isStream(p.Out, info) {
			return p.fail(fmt.Errorf("%s is also standard output, so the batch would read its own results", p.batch))
		}
		in = f
	}
	lines := &lineReader{options: &p.options, shared: p.sharedChecksum(base)}
	lines.in = bufio.NewReaderSize(transform.NewReader(in, unicode.BOMOverride(encoding.Nop.NewDecoder())), 1<<16)
	if p.resume == "" {
		return p.solveLines(ctx, base, lines, p.Out)
	}
	results, earlier, err := p.openResults(lines)
	if err != nil {
		return p.fail(err)
	}
	exit := p.solveLines(ctx, base, lines, results)
	if err := cmp.Or(results.Sync(), results.Close()); err != nil {
		return p.fail(err)
	}
	if exit == exitStopped && p.unfinished {
		return exit
	}
	return worse(exit, earlier)
}

// worse returns the exit code that says more of a batch's faults.
func worse(a, b int) int {
	severity := []int{exitSolved, exitStopped, exitNoResult, exitError}
	return severity[max(slices.Index(severity, a), slices.Index(severity, b))]
}

func (p *program) solveLines(ctx context.Context, base *data.Loader, lines *lineReader, out io.Writer) int {
	ctx, stop := interruptible(ctx, func() {})
	count := min(cmp.Or(p.settings.Threads, runtime.GOMAXPROCS(0)), maxWorkers)
	waiting, ordered := make(chan *job, count*linesAhead), make(chan *job, count*linesAhead)
	var workers sync.WaitGroup
	defer workers.Wait()
	defer stop()
	for range count {
		workers.Go(func() { p.work(ctx, base, waiting) })
	}
	// Nothing waits for the reader, which may be blocked on standard input.
	readErr := make(chan error, 1)
	go func() {
		readErr <- queueLines(ctx, lines, waiting, ordered)
		close(waiting)
		close(ordered)
	}()
	exit, err := p.printLines(ctx, ordered, out)
	if err == nil && ctx.Err() != nil {
		p.tell("note: interrupted; the lines after the last result are not solved")
		p.unfinished = true
		return exitStopped
	}
	if err == nil {
		err = <-readErr
	}
	if err != nil {
		return p.fail(err)
	}
	return exit
}

// A lineReader gives the lines of one shard. Blank lines are not instances.
type lineReader struct {
	*options
	in                *bufio.Reader
	shared            uint32 // the checksum of the data and the settings
	line              []byte
	number, instances int
	ended             bool
}

// next returns nil after the last line.
func (r *lineReader) next() (*job, error) {
	for !r.ended {
		var err error
		r.number++
		r.line, err = readLine(r.in, r.line[:0])
		if r.ended = err != nil; err != nil && !errors.Is(err, io.EOF) {
			return nil, fmt.Errorf("%s: %w", r.batch, err)
		}
		text := bytes.TrimSpace(r.line)
		if len(text) == 0 {
			continue
		}
		if r.instances++; r.shards == 0 || r.instances%r.shards == r.shard%r.shards {
			j := &job{number: r.number, checksum: fmt.Sprintf("%08x", crc32.Update(r.shared, crc32.IEEETable, text)), done: make(chan struct{})}
			if len(r.line) <= maxLineBytes {
				j.text = string(text)
			}
			return j, nil
		}
	}
	return nil, nil
}

func queueLines(ctx context.Context, lines *lineReader, waiting, ordered chan<- *job) error {
	for {
		j, err := lines.next()
		if j == nil {
			return err
		}
		for _, queue := range []chan<- *job{ordered, waiting} {
			select {
			case queue <- j:
			case <-ctx.Done():
				return nil
			}
		}
	}
}

// readLine appends the next line, but stops growing it soon after maxLineBytes.
func readLine(r *bufio.Reader, line []byte) ([]byte, error) {
	for {
		part, err := r.ReadSlice('\n')
		if len(line) <= maxLineBytes {
			line = append(line, part...)
		}
		if !errors.Is(err, bufio.ErrBufferFull) {
			return line, err
		}
	}
}

func (p *program) work(ctx context.Context, base *data.Loader, waiting <-chan *job) {
	solver := p.newInstance()
	defer solver.close()
	for ctx.Err() == nil {
		select {
		case j, more := <-waiting:
			if !more {
				return
			}
			p.solveLine(ctx, solver, base.Clone(), j)
			close(j.done)
		case <-ctx.Done():
		}
	}
}

// solveLine solves cold on one thread, so that the result does not depend on the lines that the worker had before.
func (p *program) solveLine(ctx context.Context, solver instance, loader *data.Loader, j *job) {
	name, id, seed := "line "+strconv.Itoa(j.number), "null", strconv.FormatUint(p.settings.Seed, 10)
	run, err := func() (*report.Run, error) {
		if j.text == "" {
			return nil, fmt.Errorf("%s: the line is longer than %d MiB, the limit", name, maxLineBytes>>20)
		}
		err := loader.Object(name, j.text, func(key, value string) bool {
			switch key {
			case "id":
				id = strings.ToValidUTF8(value, "\ufffd")
			case "seed":
				seed = value
			}
			return key == "id" || key == "seed"
		})
		if err != nil {
			return nil, err
		}
		settings := p.settings
		settings.Threads = 1
		if settings.Seed, err = strconv.ParseUint(seed, 10, 64); err != nil {
			return nil, fmt.Errorf("%s: the seed must be a whole number from 0, not %.40s", name, seed)
		}
		engine, notes, err := solver.load(loader, settings)
		if j.notes = notes; err != nil {
			return nil, err
		}
		x, planNotes, err := p.decisions(engine)
		if j.notes = slices.Concat(notes, planNotes); err != nil {
			return nil, err
		}
		engine.Reset(settings.Seed)
		baseline := p.planOnAverages(ctx, solver, engine, settings)
		p.solve(ctx, engine, x)
		run := report.Of(engine, settings.Seed)
		run.Baseline = baseline
		return run, nil
	}()
	j.text, j.result = "", fmt.Appendf(make([]byte, 0, 768), resultStart+`%s,"line":%d,"checksum":%q`, id, j.number, j.checksum)
	if err != nil {
		message, _ := json.Marshal(err.Error()) // a string always can be
		j.result, j.exit = fmt.Appendf(j.result, `,"status":"error","error":%s}`+"\n", message), exitError
		return
	}
	brace := len(j.result)
	j.result, j.exit = append(run.AppendJSON(j.result, true), '\n'), exitCode(run.Status)
	j.result[brace] = ','
}

// printLines prints each result as soon as those before it are printed, and returns the exit code of the worst.
func (p *program) printLines(ctx context.Context, ordered <-chan *job, to io.Writer) (exit int, err error) {
	out, told := bufio.NewWriterSize(to, 1<<16), map[string]bool{}
	var meter *progress
	if _, watched := terminal(to); !watched { // otherwise the results themselves show progress
		meter = startProgress(p.Err)
	}
	defer meter.stop()
	for {
		j, more := await(ctx, ordered, out)
		if !more {
			return exit, out.Flush()
		}
		if await(ctx, j.done, out); ctx.Err() != nil {
			return exit, out.Flush()
		}
		if _, err := out.Write(j.result); err != nil {
			return exit, err
		}
		exit = worse(exit, j.exit)
		for _, note := range j.notes {
			if !told[note] && len(told) < maxNotes {
				meter.clear()
				p.note([]string{note})
				if told[note] = true; len(told) == maxNotes {
					p.note([]string{"further notes are not shown"})
				}
			}
		}
		meter.countLine()
	}
}

// await receives from a channel. Before it waits it flushes, so that a caller who waits for a result gets it.
func await[T any](ctx context.Context, from <-chan T, out *bufio.Writer) (value T, more bool) {
	select {
	case value, more = <-from:
		return value, more
	default:
	}
	_ = out.Flush() // the next write reports it
	select {
	case value, more = <-from:
	case <-ctx.Done():
	}
	return value, more
}
