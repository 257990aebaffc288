package oracle

import "github.com/sqgc/sqgc/runtime/vec"

// The most blocks that the caches of the search and of the final estimate hold: 32 MB and 1 MB.
const (
	searchCacheBlocks   = 1 << 16
	estimateCacheBlocks = 1 << 11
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
	streams  int
	blocks   []vec.Block
	stamps   []uint32
	current  [2]uint32 // the stamp of a valid draw of each kind
	identity identity
}

func (o *Oracle) allocateCaches() {
	streams := o.Layout.Streams
	for k, limit := range [...]int{min(searchCacheBlocks, streams<<12), min(estimateCacheBlocks, streams<<9)} {
		c := &o.caches[k]
		*c = cache{streams: streams, blocks: make([]vec.Block, limit), stamps: make([]uint32, limit), current: [2]uint32{1, 2}}
		// Touching the pages that every solve uses moves their faults out of the first one.
		for b := 0; b < min(limit, max(512, streams*replicates)) && !o.shares; b += 8 {
			c.blocks[b][0] = 1
		}
	}
}

// hold empties the cache unless it already holds this sample.
func (c *cache) hold(sample identity) {
	if c.identity != sample {
		c.identity = sample
		c.expire(standard)
		c.expire(fromData)
	}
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
	// A weighted block has its weights after its streams.
	if first := block * (c.streams + min(c.identity.proposal, 1)); first < len(c.blocks) {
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
