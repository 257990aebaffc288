package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// standardStream names standard input or output in the place of a file.
const standardStream = "-"

// An output is a file that appears whole or not at all. A nil one stands for a file that was not asked for.
type output struct {
	io.Writer
	file   *os.File // nil for one of the program's own streams
	name   string   // as the user gave it
	target string   // what the file becomes; empty for a stream, a device or a pipe, which is written in place
}

// outputs keeps the open outputs, so that a signal can remove their drafts.
type outputs struct {
	mu   sync.Mutex
	open []*output
}

func (all *outputs) create(name string, streams Streams) (*output, error) {
	if name == "" {
		return nil, nil
	}
	o := &output{name: name}
	old, err := os.Stat(name)
	switch {
	case name == standardStream, isStream(streams.Out, old):
		o.Writer = streams.Out
		return o, nil
	case isStream(streams.Err, old):
		o.Writer = streams.Err
		return o, nil
	case err == nil && (!old.Mode().IsRegular() || isDescriptor(name)):
		// Opening a pipe waits for its reader, so this is outside the lock.
		o.file, err = os.OpenFile(name, os.O_WRONLY|os.O_APPEND, 0)
		all.mu.Lock()
	default:
		all.mu.Lock()
		err = o.createDraft(old)
	}
	defer all.mu.Unlock()
	if err != nil {
		return nil, o.explain(err)
	}
	o.Writer, all.open = o.file, append(all.open, o)
	return o, nil
}

// isStream reports whether a stream leads to a file, as it does for /dev/stdout. To replace that file would lose what
// the shell has kept there.
func isStream(stream io.Writer, file fs.FileInfo) bool {
	f, ok := stream.(*os.File)
	if !ok || file == nil {
		return false
	}
	own, err := f.Stat()
	return err == nil && os.SameFile(own, file)
}

func isDescriptor(name string) bool {
	dir := filepath.Dir(filepath.Clean(name))
	return dir == "/dev/fd" || strings.HasPrefix(dir, "/proc/") && filepath.Base(dir) == "fd"
}

func (o *output) createDraft(old fs.FileInfo) (err error) {
	if o.target, err = filepath.EvalSymlinks(o.name); err != nil {
		o.target = o.name
	}
	// os.CreateTemp would hide the file from other users, whatever the umask.
	draft := filepath.Join(filepath.Dir(o.target), fmt.Sprintf(".sqg-%016x.tmp", rand.Uint64()))
	if o.file, err = os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err == nil && old != nil {
		_ = o.file.Chmod(old.Mode().Perm()) // not every file system has modes
	}
	return err
}

// commit puts the file in place, unless writing it failed.
func (o *output) commit(written error) error {
	switch {
	case o.file == nil:
		return o.explain(written)
	case o.target == "":
		return o.explain(cmp.Or(written, o.file.Close()))
	}
	if err := cmp.Or(written, o.file.Sync(), o.file.Close()); err != nil {
		return o.explain(err)
	}
	return o.explain(os.Rename(o.file.Name(), o.target))
}

// discard removes what was not committed.
func (all *outputs) discard() {
	all.mu.Lock()
	defer all.mu.Unlock()
	all.removeDrafts()
}

// abandon is discard for a process that is about to end: no draft can be created after it.
func (all *outputs) abandon() {
	all.mu.Lock()
	all.removeDrafts()
}

func (all *outputs) removeDrafts() {
	for _, o := range all.open {
		if _ = o.file.Close(); o.target != "" {
			_ = os.Remove(o.file.Name())
		}
	}
	all.open = nil
}

func (o *output) explain(err error) error {
	if err == nil {
		return nil
	}
	if failure := (*fs.PathError)(nil); errors.As(err, &failure) {
		err = failure.Err
	}
	return fmt.Errorf("cannot write %s: %w", o.name, err)
}

func extension(name string) string { return strings.ToLower(filepath.Ext(name)) }

// noteFormat speaks up where a file's extension promises a format that it does not get.
func (p *program) noteFormat(name, format string, fitting ...string) {
	known := []string{".csv", ".tsv", ".json", ".jsonl", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".html", ".htm", ".pdf", ".xml", ".yaml", ".md", ".gz", ".zip"}
	if slices.Contains(known, extension(name)) && !slices.Contains(fitting, extension(name)) {
		p.tell("note: %s is written as %s, whatever its extension; that flag writes %s", name, format, strings.Join(fitting, ", "))
	}
}
