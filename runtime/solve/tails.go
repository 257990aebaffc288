package solve

import "strconv"

// warnOfTails passes on what the final estimate found of rare scenarios.
func (e *Engine) warnOfTails(searched bool) {
	final := e.oracle.Final()
	const heavy = " has a tail too heavy for its interval; its true value may be infinite"
	e.warnOf(final.Heavy, heavy)
	for _, statistic := range final.AlsoHeavy {
		if final.Heavy >= 0 && statistic != final.Heavy {
			e.warnOf(statistic, heavy)
		}
	}
	e.warnOf(final.Unreached, " has a branch that the draws allow but almost no scenario reached")
	if searched {
		e.warnOf(final.Unsearched, " has rare scenarios that matter; the estimate counts them, but the search may have missed them")
	}
}

// warnOf warns of the statistic at a place in the layout, unless that is -1.
func (e *Engine) warnOf(statistic int, text string) {
	if statistic >= 0 {
		var digits [20]byte
		s := &e.oracle.Layout.Statistics[statistic]
		e.warn("a statistic in ", s.Name, " (line ", string(strconv.AppendInt(digits[:0], int64(s.Line), 10)), ")", text)
	}
}
