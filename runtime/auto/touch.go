package auto

import "github.com/sqgc/sqgc/runtime/internal/search"

// Touch implements search.Toucher. A programme that is only a second opinion may never be solved.
func (a *searcher) Touch() {
	switch {
	case !a.lifted:
	case a.sequential == nil || a.structureLeads():
		a.structured.Touch()
	case a.sifts():
		if cuts, ok := a.iterate.Cuts.(search.Toucher); ok {
			cuts.Touch()
		}
	}
}
