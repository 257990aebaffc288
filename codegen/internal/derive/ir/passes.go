package ir

import "fmt"

// pass rewrites a function, and keeps its results to the bit.
type pass struct {
	name string
	run  func(*Func)
}

// Finish runs the passes over a function's statements, and verifies the result of each; an error is a fault of the
// compiler. Its scratch blocks begin at first. With a back end, its runs of vector operations become loops for that.
func Finish(body []*Stmt, first int, backEnd BackEnd) (*Func, error) {
	passes := []pass{
		{"prune", func(f *Func) { f.Body = prune(f.Body) }},
		{"inline", func(f *Func) { f.Body = inline(f.Body) }},
	}
	if backEnd != nil {
		passes = append(passes, pass{"fuse", func(f *Func) { fuse(f, backEnd) }}, passes[0])
	}
	passes = append(passes, pass{"allocate", func(f *Func) { f.Scratch = allocate(f.Body, first) }})
	f := &Func{Body: body}
	for _, pass := range passes {
		pass.run(f)
		if err := f.verify(nil); err != nil {
			return nil, fmt.Errorf("a fault in sqgc, after the pass %s: %w", pass.name, err)
		}
	}
	return f, nil
}
