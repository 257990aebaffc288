package cli

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"strings"

	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/solve"
)

// resultStart is how every result of a batch begins.
const resultStart = `{"id":`

// sharedChecksum covers what all lines of a batch depend on. It leaves out the threads, the memory and the time limit, which a
// task may get otherwise on its next machine.
func (p *program) sharedChecksum(base *data.Loader) uint32 {
	s, plan := p.settings, uint32(0)
	if p.plan != nil {
		plan = p.plan.Checksum()
	}
	schema := p.defaults.Schema()
	var start []byte // empty without the flag, so that results from before it can be resumed
	if p.baseline {
		start = []byte("baseline ")
	}
	return crc32.ChecksumIEEE(fmt.Appendln(start, schema.Name, schema.Method, base.Checksum(), p.assignments, p.columns,
		p.format.Encoding, p.format.Decimal, p.format.Dates, p.format.Missing, p.format.Repeats, p.format.Margins, p.format.NoHeader,
		s.Seed, s.Tolerance, s.Samples, s.Iterations, plan, p.evaluate != ""))
}

// openResults opens the file of --resume for appending, and passes over the lines that it has results for. It returns
// the exit code of the worst of them.
func (p *program) openResults(lines *lineReader) (f *os.File, exit int, err error) {
	if f, err = os.OpenFile(p.resume, os.O_RDWR|os.O_CREATE, 0o666); err != nil {
		return nil, 0, err
	}
	if info, statErr := f.Stat(); statErr != nil || !info.Mode().IsRegular() {
		err = errors.New("results can be resumed only from an ordinary file")
	} else if !lock(f) {
		err = errors.New("another run is writing to it")
	} else {
		exit, err = p.skipSolved(f, lines)
	}
	if err != nil {
		_ = f.Close()
		return nil, 0, fmt.Errorf("cannot resume from %s: %w", p.resume, err)
	}
	return f, exit, nil
}

// skipSolved leaves the file at the end of its last whole result. It changes nothing unless all results fit.
func (p *program) skipSolved(f *os.File, lines *lineReader) (exit int, err error) {
	results, whole, count := bufio.NewReader(f), int64(0), 0
	for ; ; count++ {
		text, err := results.ReadBytes('\n')
		if errors.Is(err, io.EOF) {
			// A kill cuts the last result short, and a crash of the machine may leave zeros after it.
			if torn := string(bytes.TrimRight(text, "\x00")); !strings.HasPrefix(torn, resultStart) && !strings.HasPrefix(resultStart, torn) {
				return 0, fmt.Errorf("its line %d is not a result of a batch", count+1)
			}
			break
		} else if err != nil {
			return 0, err
		}
		var result struct {
			Line             int
			Status, Checksum string
		}
		if !bytes.HasPrefix(text, []byte(resultStart)) || json.Unmarshal(text, &result) != nil || result.Line == 0 {
			return 0, fmt.Errorf("its line %d is not a result of a batch", count+1)
		}
		j, err := lines.next()
		switch {
		case err != nil:
			return 0, err
		case j == nil || j.number != result.Line:
			return 0, fmt.Errorf("its result %d is for line %d, which is not next in this batch; use the same file and --shard, or another name", count+1, result.Line)
		case result.Checksum != "" && result.Checksum != j.checksum:
			return 0, fmt.Errorf("its result for line %d came from other data or settings; remove the file to start afresh, or use another name", result.Line)
		case result.Status == "error":
			exit = worse(exit, exitError)
		default:
			exit = worse(exit, exitCode(solve.Status(result.Status)))
		}
		whole += int64(len(text))
	}
	if count > 0 {
		p.tell("note: %s has the first %d results already", p.resume, count)
	}
	if err := f.Truncate(whole); err != nil {
		return 0, err
	}
	_, err = f.Seek(whole, io.SeekStart)
	return exit, err
}
