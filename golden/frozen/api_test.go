package frozen

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
	"testing"
)

// api describes packages in the manner of Go's api/go1.txt: one feature a line, so that a compatible change only adds lines.
type api struct {
	// aliases has the public names of internal types.
	aliases map[*types.TypeName]*types.TypeName
	// features is false for one that follows from another, and needs no line.
	features map[string]bool
	pkg      *types.Package
}

func publicNames(packages []*types.Package) map[*types.TypeName]*types.TypeName {
	aliases := map[*types.TypeName]*types.TypeName{}
	for _, pkg := range packages {
		for _, object := range exported(pkg) {
			name, isType := object.(*types.TypeName)
			if named, ok := types.Unalias(object.Type()).(*types.Named); isType && ok && hidden(named.Obj()) && aliases[named.Obj()] == nil {
				aliases[named.Obj()] = name
			}
		}
	}
	return aliases
}

func features(packages ...*types.Package) map[string]bool {
	a := &api{aliases: publicNames(packages), features: map[string]bool{}}
	for _, a.pkg = range packages {
		for _, object := range exported(a.pkg) {
			switch object := object.(type) {
			case *types.Const:
				a.add("const %s %s = %s", object.Name(), a.spell(object.Type()), object.Val().ExactString())
			case *types.Var:
				a.add("var %s %s", object.Name(), a.spell(object.Type()))
			case *types.Func:
				a.add("func %s%s", object.Name(), a.signature(object.Signature()))
			case *types.TypeName:
				a.declaration(object)
			}
		}
	}
	return a.features
}

func exported(pkg *types.Package) (objects []types.Object) {
	for _, name := range pkg.Scope().Names() {
		if token.IsExported(name) {
			objects = append(objects, pkg.Scope().Lookup(name))
		}
	}
	return objects
}

// hidden reports whether users cannot write a type's own name.
func hidden(name *types.TypeName) bool {
	return name.Pkg() != nil && (!name.Exported() || strings.Contains(name.Pkg().Path()+"/", "/internal/"))
}

func (a *api) add(format string, args ...any) { a.note(true, format, args...) }

func (a *api) note(listed bool, format string, args ...any) {
	a.features["pkg "+strings.TrimPrefix(a.pkg.Path(), module+"/")+", "+fmt.Sprintf(format, args...)] = listed
}

func (a *api) declaration(object *types.TypeName) {
	name, t := object.Name(), types.Unalias(object.Type())
	if spelled := a.spell(t); spelled != name {
		a.add("type %s = %s", name, spelled)
		return
	}
	head := "type " + name + a.typeParameters(t.(*types.Named).TypeParams())
	switch under := t.Underlying().(type) {
	case *types.Interface:
		var names []string
		for method := range under.Methods() {
			if method.Exported() {
				a.add("%s interface, %s%s", head, method.Name(), a.signature(method.Signature()))
				names = append(names, method.Name())
			}
		}
		// Where users can implement an interface, a new method breaks their code.
		if len(names) == under.NumMethods() {
			a.add("%s interface { %s }", head, strings.Join(names, ", "))
		} else {
			a.add("%s interface", head)
		}
		return
	case *types.Struct:
		a.add("%s struct", head)
		for _, field := range fields(under) {
			found, path, _ := types.LookupFieldOrMethod(t, true, nil, field.Name())
			if found != field {
				continue
			}
			// A promoted field is the lesser promise, since a literal cannot name it.
			a.note(len(path) > 1, "%s struct, promoted %s %s", head, field.Name(), a.spell(field.Type()))
			if len(path) == 1 {
				a.add("%s struct, %s %s", head, field.Name(), a.spell(field.Type()))
			}
		}
	default:
		a.add("%s %s", head, a.spell(under))
	}
	onValue := types.NewMethodSet(t)
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if !method.Obj().Exported() {
			continue
		}
		text := method.Obj().Name() + a.signature(method.Type().(*types.Signature))
		byValue := onValue.Lookup(nil, method.Obj().Name()) != nil
		a.note(!byValue, "method (*%s) %s", name, text)
		if byValue {
			a.add("method (%s) %s", name, text)
		}
	}
}

// fields lists the exported fields of a struct and of those that it embeds.
func fields(s *types.Struct, outer ...*types.Struct) (found []*types.Var) {
	if slices.Contains(outer, s) {
		return nil
	}
	for field := range s.Fields() {
		if field.Exported() {
			found = append(found, field)
		}
		t := field.Type().Underlying()
		if pointer, ok := t.(*types.Pointer); ok {
			t = pointer.Elem().Underlying()
		}
		if inner, ok := t.(*types.Struct); ok && field.Embedded() {
			found = append(found, fields(inner, append(outer, s)...)...)
		}
	}
	return found
}

// spell writes a type without the names that no caller depends on: those of parameters and of hidden types.
func (a *api) spell(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		name := t.Obj()
		if hidden(name) {
			if name = a.aliases[name]; name == nil {
				return "internal"
			}
		}
		text := name.Name()
		if name.Pkg() != nil && name.Pkg() != a.pkg {
			text = name.Pkg().Name() + "." + text
		}
		var args []string
		for arg := range t.TypeArgs().Types() {
			args = append(args, a.spell(arg))
		}
		return text + bracketed(args)
	case *types.Pointer:
		return "*" + a.spell(t.Elem())
	case *types.Slice:
		return "[]" + a.spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), a.spell(t.Elem()))
	case *types.Map:
		return "map[" + a.spell(t.Key()) + "]" + a.spell(t.Elem())
	case *types.Signature:
		return "func" + a.signature(t)
	case *types.TypeParam:
		return fmt.Sprint("$", t.Index())
	default:
		return types.TypeString(t, (*types.Package).Name)
	}
}

func bracketed(list []string) string {
	if len(list) == 0 {
		return ""
	}
	return "[" + strings.Join(list, ", ") + "]"
}

func (a *api) typeParameters(list *types.TypeParamList) string {
	var each []string
	for p := range list.TypeParams() {
		each = append(each, a.spell(p)+" "+a.spell(p.Constraint()))
	}
	return bracketed(each)
}

func (a *api) signature(s *types.Signature) string {
	spellAll := func(tuple *types.Tuple) (each []string) {
		for v := range tuple.Variables() {
			each = append(each, a.spell(v.Type()))
		}
		return each
	}
	parameters, results := spellAll(s.Params()), spellAll(s.Results())
	if last := len(parameters) - 1; s.Variadic() {
		parameters[last] = "..." + strings.TrimPrefix(parameters[last], "[]")
	}
	text := a.typeParameters(s.TypeParams()) + "(" + strings.Join(parameters, ", ") + ")"
	if len(results) > 1 {
		return text + " (" + strings.Join(results, ", ") + ")"
	}
	return strings.TrimSpace(text + " " + strings.Join(results, ""))
}

func TestReleasedAPIStands(t *testing.T) {
	released := lines(t, "api.txt")
	paths := map[string]bool{}
	for _, feature := range released {
		path, _, _ := strings.Cut(strings.TrimPrefix(feature, "pkg "), ",")
		if path != module {
			path = module + "/" + path
		}
		paths[path] = true
	}
	now := features(compiled(t, slices.Sorted(maps.Keys(paths))...)...)
	for _, feature := range released {
		if _, stands := now[feature]; !stands {
			t.Errorf("removed or changed: %s", feature)
		}
	}
}

func TestOnlyBreakingChangesLoseAFeature(t *testing.T) {
	describe := func(source string) map[string]bool {
		fset := token.NewFileSet()
		file, err := parser.ParseFile(fset, "p.go", "package p; "+source, 0)
		if err != nil {
			t.Fatal(err)
		}
		pkg, err := new(types.Config).Check("p", fset, []*ast.File{file}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return features(pkg)
	}
	for _, c := range []struct {
		before, after string
		breaks        bool
	}{
		{"func F(a int) {}", "func F(b int) {}; func G() {}", false},
		{"func F(int) {}", "func F(int, ...int) {}", true},
		{"func F([]int) {}", "func F(...int) {}", true},
		{"func F[T any](T) {}", "func F[U any](U) {}", false},
		{"func F[T any](T) {}", "func F[T comparable](T) {}", true},
		{"const (A = iota; B)", "const (A = iota; B; C)", false},
		{"const (A = iota; B)", "const (A = iota; C; B)", true},
		{"var V int", "var V int64", true},
		{"type T struct{ A int }", "type T struct{ B, A int }", false},
		{"type T struct{ A int }", "type T struct{ A uint }", true},
		{"type T struct{ A int }", "type u struct{ A int }; type T = u", false},
		{"type T struct{ A int }", "type u struct{ A int }; type T struct{ u }", true},
		{"type u struct{ A int }; type T struct{ *u }", "type u struct{}; type T struct{ *u }", true},
		{"type T int; func (*T) M() {}", "type T int; func (T) M() {}", false},
		{"type T int; func (T) M() {}", "type T int; func (*T) M() {}", true},
		{"type I interface{ M() }", "type I interface{ M(); N() }", true},
		{"type I interface{ M(); m() }", "type I interface{ M(); N(); m() }", false},
	} {
		after, lost := describe(c.after), false
		for feature := range describe(c.before) {
			_, stands := after[feature]
			lost = lost || !stands
		}
		if lost != c.breaks {
			t.Errorf("from %q to %q: a feature is lost: %v, want %v", c.before, c.after, lost, c.breaks)
		}
	}
}
