package auto

// Touch implements search.Toucher. A programme that is only a second opinion may never be solved.
func (a *searcher) Touch() {
	if a.lifted && (a.sequential == nil || a.structureLeads()) {
		a.structured.Touch()
	}
}
