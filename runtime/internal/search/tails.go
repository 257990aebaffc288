package search

// WeightedCount is about the most that one weighted scenario counts for in a rare probability, in units of that
// probability over the size of the sample.
const WeightedCount = 4

// ManyOptima is the note of a search on a combinatorial function.
const ManyOptima = "each choice of the outcomes that may lie beyond a quantile has an optimum of its own; this plan is the best that was found"

// Survey asks whether a model has tails at a point that a sample would miss. It follows an evaluation or an estimate.
type Survey struct {
	// Sample is that of the evaluation. A weighted one keeps its proposal, and adds what is missing, unless Refit is set.
	Sample Sample
	Refit  bool
	// Gap is the error of the objective that matters, and Tolerance that of the rows. Multipliers may be nil.
	Gap, Tolerance float64
	Multipliers    []float64
	// Goals and Reports say which statistics to look at: those of the objective and the rows, and the others.
	Goals, Reports bool
	// Eager asks for a proposal also where weights might only save scenarios.
	Eager bool
	// Bearable is as Tails.Missed. Below it the proposal is unlikely to be used, and is not refined.
	Bearable float64
	// Limit bounds the scenarios that it may take. With Late it goes on after a limit, for as long as the grace lasts.
	Limit int
	Late  bool
}

// Tails is what the latest Survey found.
type Tails struct {
	// Plain and Weighted are the least sizes of samples that see all that matters, without and with weights.
	Plain, Weighted float64
	// Missed is what the surveyed sample misses without weights, in errors that matter.
	Missed float64
	// Least is the size that any sample needs, to see the rows of a table that matter.
	Least float64
	// Period is the least replicate of a weighted sample, in blocks. It is 1 where there is no proposal.
	Period int
	// Cost is about the number of scenarios that a proposal takes to find.
	Cost int
	// Statistic is the place in the layout of the one whose tail stood out most, or -1.
	Statistic int
	// Changed says that the proposal is new, and Halted that a limit cut the survey short.
	Changed, Halted bool
	// Searched says that the latest evaluation of this solve was weighted.
	Searched bool
}

// Needs is the least size of a sample.
func (t *Tails) Needs(weighted bool) float64 {
	if weighted {
		return max(t.Weighted, t.Least)
	}
	return max(t.Plain, t.Least)
}

// Cautions are the places in the layout of statistics whose estimates are in doubt, or -1.
type Cautions struct {
	// Unreached has a branch that almost no scenario of the estimate reached, and Unsearched one that only the search missed.
	Unreached, Unsearched int
	// Heavy has a tail too heavy for its interval.
	Heavy int
}
