package cli

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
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
	// The rest is set once done is closed.
	result []byte
	notes  []string
	exit   int
	done   chan struct{}
}

// runBatch solves the lines on all threads and prints their results in order.
func (p *program) runBatch(ctx context.Context, base *data.Loader) int {
	in := p.In
	if p.batch != "-" {
		f, err := os.Open(p.batch)
		if err != nil {
			return p.fail(err)
		}
		defer func() { _ = f.Close() }()
		in = f
	}
	ctx, stop := interruptible(ctx)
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
		readErr <- p.readLines(ctx, in, waiting, ordered)
		close(waiting)
		close(ordered)
	}()
	exit, err := p.printLines(ctx, ordered)
	if err == nil && ctx.Err() != nil {
		p.tell("note: interrupted; the lines after the last result are not solved")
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

// readLines queues the lines of this shard. Blank lines are not instances.
func (p *program) readLines(ctx context.Context, in io.Reader, waiting, ordered chan<- *job) error {
	lines := bufio.NewReaderSize(transform.NewReader(in, unicode.BOMOverride(encoding.Nop.NewDecoder())), 1<<16)
	var line []byte
	for number, instances := 1, 0; ; number++ {
		var err error
		line, err = readLine(lines, line[:0])
		if err != nil && !errors.Is(err, io.EOF) {
			return fmt.Errorf("%s: %w", p.batch, err)
		}
		if text := bytes.TrimSpace(line); len(text) > 0 {
			if instances++; p.shards == 0 || instances%p.shards == p.shard%p.shards {
				j := &job{number: number, text: string(text), done: make(chan struct{})}
				if len(line) > maxLineBytes {
					j.text = ""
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
		if err != nil {
			return nil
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
		p.solve(ctx, engine, x)
		return report.Of(engine, settings.Seed), nil
	}()
	j.text, j.result = "", fmt.Appendf(make([]byte, 0, 768), `{"id":%s,"line":%d`, id, j.number)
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
func (p *program) printLines(ctx context.Context, ordered <-chan *job) (exit int, err error) {
	out, told := bufio.NewWriterSize(p.Out, 1<<16), map[string]bool{}
	var meter *progress
	if _, watched := terminal(p.Out); !watched { // otherwise the results themselves show progress
		meter = startProgress(p.Err)
	}
	defer meter.stop()
	severity := []int{exitSolved, exitStopped, exitNoResult, exitError}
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
		exit = severity[max(slices.Index(severity, exit), slices.Index(severity, j.exit))]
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
