package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/sqgc/sqgc/runtime/vec"
)

// compiler is the version of the sqgc that built this program, and is set by the linker.
var compiler string

// builtBy names what the program was built with: sqgc, or the module of the user's that holds the solver.
func builtBy() string {
	if compiler != "" {
		return "sqgc " + compiler
	}
	info, ok := debug.ReadBuildInfo()
	if !ok || info.Main.Path == "" {
		return "an unknown module"
	}
	text := info.Main.Path + " " + info.Main.Version
	for _, module := range info.Deps {
		if module.Path == "github.com/sqgc/sqgc" && module.Replace == nil {
			text += " with sqgc " + module.Version
		}
	}
	return text
}

func version(model string) string {
	return fmt.Sprintf("%s, built by %s (%s %s/%s, %s kernels)\n", model, builtBy(), runtime.Version(), runtime.GOOS, runtime.GOARCH, vec.Kernels())
}
