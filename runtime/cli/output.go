package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// An output is a file that appears whole or not at all. A nil one stands for a file that was not asked for.
type output struct {
	*os.File
	name   string // as the user gave it
	target string // what the file becomes; empty for a device or a pipe, which is written in place
}

func createOutput(name string) (*output, error) {
	if name == "" {
		return nil, nil
	}
	o := &output{name: name}
	old, err := os.Stat(name)
	if err == nil && !old.Mode().IsRegular() {
		o.File, err = os.OpenFile(name, os.O_WRONLY, 0)
		return o, o.explain(err)
	}
	if o.target, err = filepath.EvalSymlinks(name); err != nil {
		o.target = name
	}
	// os.CreateTemp would hide the file from other users, whatever the umask.
	draft := filepath.Join(filepath.Dir(o.target), fmt.Sprintf(".sqg-%016x.tmp", rand.Uint64()))
	if o.File, err = os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err == nil && old != nil {
		_ = o.Chmod(old.Mode().Perm()) // not every file system has modes
	}
	return o, o.explain(err)
}

// commit puts the file in place, unless writing it failed.
func (o *output) commit(written error) error {
	if o.target == "" {
		return o.explain(cmp.Or(written, o.Close()))
	}
	if err := cmp.Or(written, o.Sync(), o.Close()); err != nil {
		return o.explain(err)
	}
	return o.explain(os.Rename(o.Name(), o.target))
}

// discard removes what was not committed.
func (o *output) discard() {
	if o == nil || o.File == nil {
		return
	}
	if _ = o.Close(); o.target != "" {
		_ = os.Remove(o.Name())
	}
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
