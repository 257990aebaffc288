package search

// Toucher is a Searcher that knows which of its memory a first search is sure to write. Taking those page faults
// beforehand and in bulk is the cheaper.
type Toucher interface {
	Touch()
}
