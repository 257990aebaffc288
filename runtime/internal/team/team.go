// Package team shares the work of a solve among threads.
//
// Work comes as items whose results do not depend on who computes them, so that no bit depends on the number of threads.
// Between two tasks the helpers watch for the next one for a while: waking a thread takes longer than many tasks do.
package team

import (
	"runtime"
	"sync/atomic"
	"time"
)

// MaxItems bounds the items of a task, and so the members that are of use.
const MaxItems = 64

const (
	// patience is how long a member watches before it sleeps. It offers its thread to other goroutines at each courtesy.
	patience, courtesy = 300 * time.Microsecond, 20 * time.Microsecond
	// looks is how often it looks between two readings of the clock.
	looks = 256
	// A short task that waits this long for a helper shows that the cores are taken. The caller then does short tasks
	// alone, for shyness times the wait.
	stall, shyness = time.Millisecond, 16
)

// Task is work in numbered items. Members are numbered too, from 0 for the goroutine that runs the task.
type Task interface {
	Do(member, item int)
}

// Team is the calling goroutine and its helpers. It serves one goroutine at a time, and allocates nothing after New.
// A nil team has no helpers.
type Team struct {
	helpers []*sleeper
	caller  sleeper
	closed  atomic.Bool

	// Whoever takes an open item may read the task, which lasts until none is unfinished. posted counts the tasks.
	task              Task
	posted, items     atomic.Int32
	_                 [64]byte // keeps the watched words off the cache lines that change during a task
	open              [MaxItems]atomic.Bool
	unfinished, ended atomic.Int32

	loop loop
	// Short tasks are not shared until shy, which is counted from born.
	born time.Time
	shy  time.Duration
}

// sleeper is a member that waits.
type sleeper struct {
	asleep atomic.Bool
	alarm  chan struct{}
}

// New starts a team of so many members, or returns nil for one.
func New(members int) *Team {
	if members <= 1 {
		return nil
	}
	t := &Team{helpers: make([]*sleeper, min(members, MaxItems)-1), born: time.Now()}
	t.caller.alarm = make(chan struct{}, 1)
	for k := range t.helpers {
		t.helpers[k] = &sleeper{alarm: make(chan struct{}, 1)}
	}
	for k := range t.helpers {
		go t.help(1 + k)
	}
	return t
}

// Members counts the caller and the helpers.
func (t *Team) Members() int {
	if t == nil {
		return 1
	}
	return 1 + len(t.helpers)
}

// Alert reports whether helpers would join a task at once.
func (t *Team) Alert() bool {
	return t != nil && !t.helpers[0].asleep.Load() && time.Since(t.born) >= t.shy
}

// Close ends the helpers. The caller then does all the work.
func (t *Team) Close() {
	if t == nil || t.closed.Swap(true) {
		return
	}
	t.posted.Add(1)
	for _, h := range t.helpers {
		h.wake()
	}
}

// Run does a task of at most MaxItems items.
func (t *Team) Run(task Task, items int) {
	if t == nil || items <= 1 || t.closed.Load() {
		alone(task, items)
		return
	}
	t.share(task, items)
}

// RunShort is Run for items of some microseconds, which cannot bear to wait for a thread that has lost its core.
func (t *Team) RunShort(task Task, items int) {
	if t == nil || items <= 1 || t.closed.Load() || time.Since(t.born) < t.shy {
		alone(task, items)
	} else if waited := t.share(task, items); waited > stall {
		t.shy = time.Since(t.born) + shyness*min(waited, 16*stall)
	}
}

func alone(task Task, items int) {
	for item := range items {
		task.Do(0, item)
	}
}

// share returns how long the caller waited.
func (t *Team) share(task Task, items int) (waited time.Duration) {
	ended := t.ended.Load()
	t.task = task
	t.unfinished.Store(int32(items))
	t.items.Store(int32(items))
	for item := range items {
		t.open[item].Store(true)
	}
	t.posted.Add(1)
	woke := false
	for _, h := range t.helpers[:min(len(t.helpers), items-1)] {
		woke = h.wake() || woke
	}
	if woke { // a goroutine just woken waits on this thread's queue; yielding lets another thread take one of the two at once
		began := time.Now()
		runtime.Gosched()
		waited = time.Since(began)
	}
	if t.work(0); t.ended.Load() == ended {
		began := time.Now()
		t.caller.await(&t.ended, ended, patience)
		waited += time.Since(began)
	}
	t.task = nil // so that the helpers keep nothing of a solver from the collector
	return waited
}

func (t *Team) help(member int) {
	for seen, watch := int32(0), time.Duration(0); ; {
		seen = t.helpers[member-1].await(&t.posted, seen, watch)
		if t.closed.Load() {
			return
		}
		if watch = 0; member < int(t.items.Load()) {
			t.work(member)
			watch = patience
		}
	}
}

// work takes the items that are open, those of the member's own share first. It then meets the same data in task after task.
func (t *Team) work(member int) {
	items := int(t.items.Load())
	members := min(t.Members(), items)
	first, own := member*items/members, (member+1)*items/members
	for k := range items {
		item := first + k
		if item >= own { // others' items are taken from their far ends
			item = first + items - 1 - (item - own)
		}
		if item %= items; !t.open[item].Load() || !t.open[item].CompareAndSwap(true, false) {
			continue
		}
		if t.task.Do(member, item); t.unfinished.Add(-1) == 0 {
			t.ended.Add(1)
			t.caller.wake()
		}
	}
}

// await returns a counter's value once that is no longer the old one. It watches for a time, and then sleeps.
func (s *sleeper) await(counter *atomic.Int32, old int32, watch time.Duration) int32 {
	if now := counter.Load(); now != old {
		return now
	}
	began, yielded := time.Now(), time.Duration(0)
	for waited := time.Duration(0); waited < watch; waited = time.Since(began) {
		for range looks {
			if now := counter.Load(); now != old {
				return now
			}
		}
		if waited-yielded > courtesy {
			runtime.Gosched()
			yielded = waited
		}
	}
	for counter.Load() == old {
		// Whoever clears asleep owes the alarm, unless that is the sleeper itself.
		if s.asleep.Store(true); counter.Load() == old || !s.asleep.Swap(false) {
			<-s.alarm
		}
	}
	return counter.Load()
}

// wake reports whether the member slept.
func (s *sleeper) wake() bool {
	if !s.asleep.Load() || !s.asleep.Swap(false) {
		return false
	}
	s.alarm <- struct{}{}
	return true
}
