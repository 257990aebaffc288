package ir

// allocate gives each reserved block a scratch block that nothing else uses during its life, and returns the number
// after the highest. The last one freed is the first reused, so that the working set stays small.
func allocate(body []*Stmt, first int) int {
	lives := lifetimes{depth: map[*Var]int{}, last: map[*Var]*Stmt{}}
	lives.trace(body, nil)
	ending := map[*Stmt][]*Var{}
	for _, v := range lives.order {
		ending[lives.last[v]] = append(ending[lives.last[v]], v)
	}

	next := first
	place := map[*Var]int{}
	var free []int
	var assign func([]*Stmt)
	assign = func(body []*Stmt) {
		for _, s := range body {
			if s.Action == Reserve {
				if len(free) == 0 {
					free = append(free, next)
					next++
				}
				place[s.Var], free = free[len(free)-1], free[:len(free)-1]
			}
			s.X.Visit(func(e *Expr) {
				if e.Kind == Scratch {
					e.Value = float64(place[e.Var])
				}
			})
			assign(s.Body)
			assign(s.Else)
			for _, v := range ending[s] {
				free = append(free, place[v])
			}
		}
	}
	assign(body)
	return next
}

// lifetimes finds, for each reserved block, the statement after which it is dead.
type lifetimes struct {
	order []*Var
	depth map[*Var]int // the loops around its definition
	last  map[*Var]*Stmt
}

func (l *lifetimes) trace(body []*Stmt, loops []*Stmt) {
	for _, s := range body {
		if s.Action == Reserve {
			l.order = append(l.order, s.Var)
			l.depth[s.Var], l.last[s.Var] = len(loops), s
		}
		inner := loops
		if s.isLoop() {
			inner = append(loops[:len(loops):len(loops)], s)
		}
		s.Reads(func(v *Var) {
			switch depth, reserved := l.depth[v]; {
			case !reserved:
			case depth < len(inner):
				l.last[v] = inner[depth] // the next turn reads it again
			default:
				l.last[v] = s
			}
		})
		l.trace(s.Body, inner)
		l.trace(s.Else, inner)
	}
}
