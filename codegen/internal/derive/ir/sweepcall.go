package ir

import "slices"

// RecordNumbers is the length of the sampler's array of records.
const RecordNumbers = 512

const (
	blockBytes = 512
	// fewestSteps is the length of a loop from which a sweep repays its preparation.
	fewestSteps = 3
)

// at returns a copy of some statements for one step, counted from 0, with variables of its own.
func (w *sweeper) at(step *Expr, body []*Stmt) []*Stmt {
	renamed := map[*Var]*Var{}
	for v := range w.local {
		if v != nil {
			copied := *v
			renamed[v] = &copied
		}
	}
	index := &Var{Hint: w.loop.Var.Hint}
	renamed[w.loop.Var] = index
	return append([]*Stmt{index.define(w.index(step))}, rename(body, renamed)...)
}

func (w *sweeper) index(step *Expr) *Expr {
	switch w.loop.Action {
	case Back:
		return w.loop.X.Shift(-1).Minus(step)
	case Through:
		return w.loop.Target.Plus(step)
	}
	return step
}

func (w *sweeper) direction() int {
	if w.loop.Action == Back {
		return -1
	}
	return 1
}

func (w *sweeper) steps() *Expr {
	if w.loop.Action == Through {
		return w.loop.X.Minus(w.loop.Target).Shift(1)
	}
	return w.loop.X
}

// ready returns the condition that the loop is long enough, and that all its draws are at hand.
func (w *sweeper) ready(o *outline) *Expr {
	all := w.steps().Op(">=", Whole(fewestSteps))
	for _, s := range o.sources {
		if !w.isLent(s.Expr) {
			continue
		}
		view, place := s.Args[0].Args[0], s.Args[0].Args[1]
		at := func(step *Expr) *Expr { return replace(place, map[*Var]*Expr{w.loop.Var: w.index(step)}) }
		all = all.Op("&&", Id("max").Call(at(Whole(0)), at(w.steps().Shift(-1))).Op("<", Id("len").Call(view)))
	}
	return all
}

// rewrite returns the function that puts the sweep's call, and the Go around it, before a loop's own body.
func (w *sweeper) rewrite(o *outline) func(step []*Stmt) []*Stmt {
	ready, done, count := &Var{Hint: "ready", Type: Bool}, &Var{Hint: "done"}, &Var{Hint: "count"}
	filling, reading := &Var{Hint: "k"}, &Var{Hint: "k"}
	_, places := o.Signature()
	records := &Var{Hint: "records"}
	field := func(k *Var, place int) *Expr {
		return records.Use().At(Whole(o.Record).Times(k.Use()).Shift(place))
	}

	var fill, prepare, checks, read []*Stmt
	for _, cond := range w.usual {
		fill = append(fill, &Stmt{Action: If, X: Prefix("!", cond), Body: []*Stmt{{Action: Do, X: Id("break")}}})
	}
	fill = append(fill, w.before...)
	arguments := []*Expr{count.Use(), Prefix("&", records.Use().At(Whole(0)))}
	for k, p := range o.Parameters {
		switch s := o.sources[k]; {
		case !p.Varies:
			arguments = append(arguments, o.argument(k, &prepare))
		case p.Type == Float:
			fill = append(fill, s.guarded(&Stmt{Action: Assign, Target: field(filling, places[k]), Text: "=", X: s.Expr}))
		default:
			stride := Whole(blockBytes * w.direction()).Times(w.slope(s.Args[0].Args[1]))
			arguments = append(arguments, o.argument(k, &prepare), stride)
			checks = append(checks, s.guarded(&Stmt{Action: Assign, Target: Id("_"), Text: "=", X: s.Expr}))
		}
	}
	for k, v := range o.results {
		read = append(read, v.define(field(reading, o.Record-len(o.results)+k)))
	}
	most := Id("min").Call(w.steps().Minus(done.Use()), Whole(RecordNumbers/o.Record))
	scan := &Stmt{Action: Each, Var: filling, X: most, Body: w.at(done.Use().Plus(filling.Use()), append(fill, count.assign("+=", Whole(1))))}
	sweep := slices.Concat(
		w.at(done.Use().Plus(count.Use()).Shift(-1), checks),
		w.at(done.Use(), append(prepare, &Stmt{Action: Do, X: o.call(arguments)})),
		withFieldsAtHand(&Stmt{Action: Each, Var: reading, X: count.Use(), Body: w.at(done.Use().Plus(reading.Use()), slices.Concat(w.pure(w.before), read, w.after))}),
		[]*Stmt{{Action: Assign, Target: done.Use(), Text: "+=", X: count.Use().Shift(-1)}})
	w.loops = append(w.loops, o.Loop)
	return func(step []*Stmt) []*Stmt {
		return slices.Concat(w.views, []*Stmt{ready.define(w.ready(o)), records.define(Id("s").Dot("records")), {Action: Through, Var: done, Target: Whole(0), X: w.steps().Shift(-1), Body: []*Stmt{
			count.define(Whole(0)),
			{Action: If, X: ready.Use(), Body: withFieldsAtHand(scan)},
			{Action: If, X: count.Use().Op(">", Whole(0)), Body: sweep, Else: append([]*Stmt{w.loop.Var.define(w.index(done.Use()))}, step...)},
		}}})
	}
}
