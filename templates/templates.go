// Package templates holds the text that sqgc writes around generated solvers: the module of sqgc init, and the glue
// that joins a user's externs to a built solver.
//
// It is a part of the compiler. Other code should not import it, since any release may change it.
package templates

import (
	"bytes"
	"embed"
	"io/fs"
	"strings"
	"text/template"
)

//go:embed starter scaffold
var texts embed.FS

// Places in the starter module.
const (
	StarterModel   = "inventory/inventory.sqg"
	StarterSolver  = "inventory/solver.go"
	StarterRuntime = "internal/sqg"
)

// Starter returns the hand-written files of a new module, by their paths in it.
func Starter(module string) (map[string][]byte, error) {
	return render("starter", struct{ Module, Runtime string }{module, StarterRuntime})
}

// Binding joins the function that a generated main calls to the one that the user defined.
type Binding struct{ Wanted, Defined string }

// Scaffold returns the files that give a generated main its externs from the package "solver/externs".
func Scaffold(bindings []Binding) (map[string][]byte, error) {
	return render("scaffold", bindings)
}

// render fills in every file below dir. Go files there end in .tmpl, which keeps them out of this module's build.
func render[Data any](dir string, data Data) (map[string][]byte, error) {
	files := map[string][]byte{}
	err := fs.WalkDir(texts, dir, func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		parsed, err := template.ParseFS(texts, name)
		if err != nil {
			return err
		}
		var text bytes.Buffer
		err = parsed.Execute(&text, data)
		files[strings.TrimSuffix(strings.TrimPrefix(name, dir+"/"), ".tmpl")] = text.Bytes()
		return err
	})
	return files, err
}
