package driver

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// file is what a path should hold.
type file struct {
	path       string
	content    []byte
	executable bool
}

// current reports whether the file on disk already is f.
func (f file) current() bool {
	info, err := os.Stat(f.path)
	if err != nil || !info.Mode().IsRegular() || info.Size() != int64(len(f.content)) || f.executable && info.Mode()&0o100 == 0 {
		return false
	}
	old, err := os.ReadFile(f.path)
	return err == nil && bytes.Equal(old, f.content)
}

// under returns the files moved into a folder.
func under(dir string, files []file) []file {
	moved := slices.Clone(files)
	for i := range moved {
		moved[i].path = filepath.Join(dir, filepath.FromSlash(moved[i].path))
	}
	return moved
}

// writeFiles writes all files beside their places first and only then renames them, so that no reader sees half a
// file and a failure to write one changes none. Files that are current keep their times.
func writeFiles(files ...file) error {
	type move struct {
		file
		from, to string
	}
	var moves []move
	var ordinary []file
	for _, f := range files {
		if written, err := f.writeInPlace(); err != nil {
			return fileError("write", f.path, err)
		} else if !written && !f.current() {
			ordinary = append(ordinary, f)
		}
	}
	// Ctrl-C must wait until the staged files are removed.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	defer func() {
		for _, m := range moves {
			_ = os.Remove(m.from)
		}
	}()
	for _, f := range ordinary {
		target := f.path
		if resolved, err := filepath.EvalSymlinks(target); err == nil {
			target = resolved
		}
		staged := filepath.Join(filepath.Dir(target), ".sqgc-"+rand.Text())
		moves = append(moves, move{f, staged, target})
		if err := f.stage(staged); err != nil {
			return fileError("write", f.path, err)
		}
		if ctx.Err() != nil {
			return errInterrupted
		}
	}
	for _, m := range moves {
		// Windows refuses to replace an open file, which is no fault where another run has just written the same.
		if err := os.Rename(m.from, m.to); err != nil && !m.current() {
			return fileError("write", m.path, err)
		}
	}
	return nil
}

// writeInPlace writes to a device such as /dev/null or to a pipe, and adds to a file that the shell has opened, as it has
// for /dev/stdout >> log. It reports false for other files, which are to be replaced.
func (f file) writeInPlace() (written bool, err error) {
	info, err := os.Stat(f.path)
	if err != nil {
		return false, nil
	}
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if own, err := stream.Stat(); err == nil && os.SameFile(own, info) {
			_, err = stream.Write(f.content)
			return true, err
		}
	}
	if info.Mode()&(fs.ModeCharDevice|fs.ModeNamedPipe) == 0 && filepath.Dir(f.path) != "/dev/fd" {
		return false, nil
	}
	out, err := os.OpenFile(f.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return true, err
	}
	_, err = out.Write(f.content)
	return true, errors.Join(err, out.Close())
}

// stage writes f's content to a new file, with the permissions of the file that it is to replace.
func (f file) stage(staged string) error {
	old, err := os.Stat(f.path)
	replaces := err == nil
	switch {
	case replaces && old.IsDir(), os.IsPathSeparator(f.path[len(f.path)-1]):
		return errors.New("it is a folder")
	case replaces && !old.Mode().IsRegular():
		return errors.New("it is not an ordinary file")
	}
	if err := os.MkdirAll(filepath.Dir(staged), 0o777); err != nil {
		return err
	}
	mode := fs.FileMode(0o666)
	if f.executable {
		mode = 0o777
	}
	out, err := os.OpenFile(staged, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	_, err = out.Write(f.content)
	if err := errors.Join(err, out.Sync(), out.Close()); err != nil {
		return err
	}
	if replaces && !f.executable {
		return os.Chmod(staged, old.Mode().Perm())
	}
	return nil
}

// guardOutput refuses an output that would replace a model, another input or Go that a person wrote.
func guardOutput(path string, inputs ...string) error {
	old, err := os.Stat(path)
	if err != nil || !old.Mode().IsRegular() {
		return nil // nothing to lose; writeFiles reports what cannot be written
	}
	for _, input := range inputs {
		if info, err := os.Stat(input); err == nil && os.SameFile(old, info) {
			return fmt.Errorf("will not overwrite %s: it is an input of this command; give -o another name", path)
		}
	}
	switch strings.ToLower(filepath.Ext(path)) {
	case ".sqg":
		return fmt.Errorf("will not overwrite %s: it is a model; give -o another name", path)
	case ".go":
		head, _ := parser.ParseFile(token.NewFileSet(), path, nil, parser.PackageClauseOnly|parser.ParseComments)
		if head != nil && head.Package.IsValid() && !generatedBySqgc(head) {
			return fmt.Errorf("will not overwrite %s: sqgc did not write it; remove it or give -o another name", path)
		}
	}
	return nil
}

func generatedBySqgc(head *ast.File) bool {
	return ast.IsGenerated(head) && slices.ContainsFunc(head.Comments, func(c *ast.CommentGroup) bool {
		return strings.Contains(c.Text(), "Code generated by sqgc")
	})
}
