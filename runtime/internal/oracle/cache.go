package oracle

import (
	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/vec"
)

const (
	// By default the draws of the search take up to drawBytes, and a second stage keeps up to bankBytes of its scenarios.
	drawBytes, bankBytes = 32 << 20, 240 << 20
	// The cache of the final estimate is this many times smaller than that of the search.
	estimateShare = 32
	// By default a stream keeps at most so many blocks for the search, and for the estimate.
	searchBlocks, estimateBlocks = 1 << 12, 1 << 9
	// firstBlocks is the most that are written to before a process's first solve.
	firstBlocks = 1 << 10
	// cachedBytes is the size of a block with its stamp.
	cachedBytes = 8*vec.Size + 4
)

// What a cached draw depends on, besides the sample.
const (
	standard = iota // nothing, so that it outlives a change of data
	fromData
)

// identity tells samples apart.
type identity struct {
	key          uint64
	quasi, exact bool
	// proposal is the version of the one that it is drawn from, or 0.
	proposal int
}

// cache keeps the first draws of a sample, since a search evaluates the same scenarios many times.
// A nil cache keeps nothing. Threads work on different blocks, so it needs no lock.
type cache struct {
	streams int
	blocks  []vec.Block
	// stamps has one for each block that a sample has reached so far.
	stamps   []uint32
	current  [2]uint32 // the stamp of a valid draw of each kind: odd for the first, and even for the second
	identity identity
	// idle says that it takes no more blocks.
	idle bool
	// paged counts the blocks whose pages have been asked for.
	paged int
}

// budget divides the memory for scenarios between the draws of the search, those of the estimate, and a second stage.
func (o *Oracle) budget() (search, estimate, bank int) {
	bytes := o.options.Memory
	if bytes == 0 {
		return drawBytes, drawBytes / estimateShare, bankBytes
	}
	if o.Layout.Recourse != nil {
		bank = bytes - bytes/8
	}
	bytes -= bank
	return bytes - bytes/(estimateShare+1), bytes / (estimateShare + 1), bank
}

func (o *Oracle) allocateCaches() {
	streams := o.Layout.Streams
	search, estimate, _ := o.budget()
	most := [...]int{forSearch: searchBlocks, forEstimate: estimateBlocks}
	if outcomes := len(o.enumeration.weights); outcomes > 0 && outcomes <= vec.Size { // too few to be worth sampling
		most = [...]int{forSearch: max(outcomes, replicates), forEstimate: 0}
	} else if o.options.Memory > 0 {
		most[forSearch] = 1 << 22
	}
	for use, bytes := range [...]int{forSearch: search, forEstimate: estimate} {
		blocks := arena.UpTo[vec.Block](o.options.Arena, int(min(int64(bytes/cachedBytes), int64(streams)*int64(most[use]))))
		o.caches[use] = cache{streams: streams, blocks: blocks, stamps: arena.Make[uint32](o.options.Arena, len(blocks))[:0], current: [2]uint32{1, 2}}
	}
	// An estimate in one pass meets its draws again only in another solve. Fresh pages for them cost more than the draws do.
	warm := o.options.Arena == nil || o.options.Arena.Warm
	o.caches[forEstimate].idle = !warm && !o.settles && len(o.inner.places) == 0
	// Beside the start of a process it costs little to make its first solve as quick as the next.
	if c := &o.caches[forSearch]; o.options.Arena != nil && o.options.Arena.First && !o.shares && o.facts.Outcomes == 0 {
		c.reach(replicates)
		c.page()
		arena.Touch(c.blocks[:min(len(c.stamps), firstBlocks)])
	}
}

// page readies the memory of all open blocks, for a job that is about to fill them.
func (c *cache) page() {
	if c.paged < len(c.stamps) {
		arena.Expect(c.blocks[c.paged:len(c.stamps)])
		c.paged = len(c.stamps)
	}
}

// reach opens the cache as far as a sample of so many blocks.
func (c *cache) reach(blocks int) {
	from, to := len(c.stamps), int(min(int64(blocks)*int64(c.width()), int64(len(c.blocks))))
	if to > from && !c.idle {
		c.stamps = c.stamps[:to]
		clear(c.stamps[from:])
	}
}

// width is the room for one block of scenarios. A weighted one has its likelihood ratios after its streams.
func (c *cache) width() int { return c.streams + min(c.identity.proposal, 1) }

// hold empties the cache unless it already holds this sample, and opens it for so many blocks of that.
func (c *cache) hold(sample identity, blocks int) {
	if c.identity != sample {
		c.identity = sample
		c.expire(standard)
		c.expire(fromData)
	}
	c.reach(blocks)
}

func (c *cache) forgetData() { c.expire(fromData) }

func (c *cache) expire(kind int) {
	if c.current[kind] += 2; c.current[kind] > 1<<31 {
		clear(c.stamps)
		c.current = [2]uint32{1, 2}
	}
}

// shelf returns where a block's first stream stands, or -1 if beyond the cache.
func (c *cache) shelf(block int) int {
	if c == nil {
		return -1
	}
	if first := block * c.width(); first < len(c.stamps) {
		return first
	}
	return -1
}

// find returns a draw if the cache holds it.
func (c *cache) find(shelf, stream, kind int) *vec.Block {
	if at := shelf + stream; shelf >= 0 && at < len(c.stamps) && c.stamps[at] == c.current[kind] {
		return &c.blocks[at]
	}
	return nil
}

// leading returns a block's draws up to the first that the cache lacks.
func (c *cache) leading(shelf int) []vec.Block {
	if shelf < 0 {
		return nil
	}
	stamps, current := c.stamps[shelf:min(shelf+c.streams, len(c.stamps))], c.current
	for stream, stamp := range stamps {
		if stamp != current[stamp&1^1] {
			return c.blocks[shelf : shelf+stream]
		}
	}
	return c.blocks[shelf : shelf+len(stamps)]
}

// take returns the block for a draw, or spare if it is beyond the cache. Unless it is ready, the caller must fill it.
func (c *cache) take(spare *vec.Block, shelf, stream, kind int) (block *vec.Block, ready bool) {
	at := shelf + stream
	if shelf < 0 || at >= len(c.stamps) {
		return spare, false
	}
	ready = c.stamps[at] == c.current[kind]
	c.stamps[at] = c.current[kind]
	return &c.blocks[at], ready
}
