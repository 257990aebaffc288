package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// tame reports whether all that is random in the goals is made of normal and uniform draws by sums, fixed multiples and
// lengths. Nothing can then lie far out that ordinary scenarios do not show.
func (a *analyzer) tame() bool {
	var roots []*graph.Node
	for _, f := range a.functions() {
		roots = append(roots, f.value)
	}
	tame, sampled := true, false
	graph.WalkThrough(func(n *graph.Node) bool {
		sampled = sampled || isRandom(n)
		switch _, linear := linearIn(n, graph.OnChance); {
		case !isRandom(n), linear, n.Op == graph.Hypot, n.Op == graph.Norm:
		case n.Op == graph.Ref && every(n.Args, isData) && n.Symbol.Block == nil:
			light := []graph.Distribution{graph.Normal, graph.MVNormal, graph.Uniform}
			tame = tame && (n.Symbol.Kind == graph.Let || slices.Contains(light, n.Symbol.Distribution) && !slices.ContainsFunc(n.Symbol.Args, isRandom))
		default:
			tame = false
		}
		return tame
	}, roots...)
	return tame && sampled
}
