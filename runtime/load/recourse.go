package load

import (
	"fmt"

	"github.com/sqgc/sqgc/runtime/model"
)

func (l *Loader) restartRecourse() {
	if r := l.Recourse; r != nil {
		r.Feasibility.Convex, r.Feasibility.Unmet = r.Feasibility.Convex || r.Feasibility.Unmet != "", ""
		for k := range r.Blocks {
			r.Blocks[k].Programmes = r.Blocks[k].Programmes[:0]
		}
	}
}

// Programme begins the next programme of a recourse block.
func (l *Loader) Programme(block int) *model.Programme {
	b := &l.Recourse.Blocks[block]
	if n := len(b.Programmes); n < cap(b.Programmes) {
		b.Programmes = b.Programmes[:n+1]
	} else {
		b.Programmes = append(b.Programmes, model.Programme{})
	}
	p := &b.Programmes[len(b.Programmes)-1]
	p.Begin(b.Maximize)
	return p
}

// Complete ends a block's latest programme. Its error is what follows the block's name.
func (l *Loader) Complete(block int) error {
	b := &l.Recourse.Blocks[block]
	p := &b.Programmes[len(b.Programmes)-1]
	if err := p.End(); err != nil {
		return err
	}
	if l.bytes += p.Bytes(b.Reported); l.bytes > mostBytes {
		return fmt.Errorf("would bring the model's tables to %.0f GiB; the limit is %d GiB", l.bytes/(1<<30), mostBytes>>30)
	}
	return nil
}

// PlaceDraw says where the streams of a numbered draw are.
func (l *Loader) PlaceDraw(draw, first, stride int) {
	d := &l.Recourse.Draws[draw]
	d.First, d.Stride, d.Count = first, stride, 1
	for _, set := range d.Sets {
		d.Count *= l.Sizes[set]
	}
}
