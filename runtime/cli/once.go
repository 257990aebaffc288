package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/report"
	"github.com/sqgc/sqgc/runtime/solve"
)

// runOnce solves or evaluates one instance.
func (p *program) runOnce(ctx context.Context, loader *data.Loader) int {
	var observers []func(solve.Progress)
	settings := p.settings
	if _, watched := terminal(p.Err); watched || p.trace != "" || p.report != "" {
		settings.Observe = func(at solve.Progress) {
			for _, observe := range observers {
				observe(at)
			}
		}
	}
	solver := p.newInstance()
	defer solver.close()
	engine, notes, err := solver.load(loader, settings)
	if p.note(notes); err != nil {
		return p.fail(withDataHelp(err))
	}
	x, planNotes, err := p.decisions(engine)
	if p.note(planNotes); err != nil {
		return p.fail(err)
	}

	ctx, stop := interruptible(ctx)
	defer stop()
	// The files are opened first, so that a wrong path does not waste a long solve.
	planFile, planErr := createOutput(p.out)
	defer planFile.discard()
	traceFile, traceErr := createOutput(p.trace)
	defer traceFile.discard()
	pageFile, pageErr := createOutput(p.report)
	defer pageFile.discard()
	if err := errors.Join(planErr, traceErr, pageErr); err != nil {
		return p.fail(err)
	}
	var trace *report.Trace
	if traceFile != nil {
		trace = report.NewTrace(traceFile, engine.Layout())
		observers = append(observers, trace.Observe)
	}
	history, meter := &report.History{}, startProgress(p.Err)
	observers = append(observers, history.Observe, meter.observe)

	p.solve(ctx, engine, x)
	meter.stop()
	run := report.Of(engine, settings.Seed)
	if p.json {
		run.Memory = engine.Memory()
	}

	var failures []error
	if traceFile != nil {
		failures = append(failures, traceFile.commit(trace.Flush()))
	}
	if planFile != nil && run.HasPlan() {
		failures = append(failures, planFile.commit(run.WritePlan(planFile)))
	} else if planFile != nil {
		p.tell("note: %s is not written, since the status is %s", p.out, run.Status)
	}
	if pageFile != nil {
		failures = append(failures, pageFile.commit(run.WritePage(pageFile, history, engine.Outcomes, append(notes, planNotes...))))
	}
	if err := errors.Join(append(failures, p.print(run))...); err != nil {
		return p.fail(err)
	}
	return exitCode(run.Status)
}

// withDataHelp says how to give a param that is missing.
func withDataHelp(err error) error {
	if fault, ok := errors.AsType[*model.DataError](err); ok && strings.HasPrefix(fault.Problem, "is not given") {
		return fmt.Errorf("%w\nhelp: give it with --data FILE or --set %s=VALUE; --help lists the params", err, fault.Name)
	}
	return err
}

func (p *program) print(run *report.Run) error {
	if !p.json {
		return run.WriteText(p.Out)
	}
	_, err := p.Out.Write(append(run.AppendJSON(nil, false), '\n'))
	return err
}
