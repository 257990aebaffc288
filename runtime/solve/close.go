package solve

import "runtime"

// Close stops the engine's threads and frees its arena. An engine that is used again starts afresh from its plan, on one thread.
func (e *Engine) Close() {
	e.oracle.Close()
	e.arena.Free()
	e.closed = true
}

// enter begins a call that evaluates the model. Nothing that a closed engine had in its arena may be touched, so it is built again.
func (e *Engine) enter() error {
	if !e.closed {
		return nil
	}
	x, misfit := e.x, e.misfit
	e.settings.Seed, e.settings.Threads = e.problem.Seed, 1
	err := e.build()
	copy(e.x, x)
	if e.misfit, e.closed = misfit, false; err != nil {
		e.Close()
	}
	return err
}

// leave ends such a call, until which the collector must leave the arena alone.
func (e *Engine) leave() { runtime.KeepAlive(e.arena) }
