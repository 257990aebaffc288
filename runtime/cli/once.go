package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/report"
	"github.com/sqgc/sqgc/runtime/solve"
)

// runOnce solves or evaluates one instance.
func (p *program) runOnce(ctx context.Context, loader *data.Loader) int {
	var observers []func(solve.Progress)
	settings := p.settings
	settings.Threads = cmp.Or(settings.Threads, runtime.GOMAXPROCS(0)) // beside starting a process, starting them all is nothing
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

	if err := p.checkPlanOverwrite(report.Sheets()); err != nil {
		return p.fail(err)
	}

	files := &outputs{}
	ctx, stop := interruptible(ctx, files.abandon)
	defer stop()
	defer files.discard()
	// The files are opened first, so that a wrong path does not waste a long solve.
	planFile, planErr := files.create(p.out, p.Streams)
	traceFile, traceErr := files.create(p.trace, p.Streams)
	pageFile, pageErr := files.create(p.report, p.Streams)
	if extension(p.out) == ".xlsx" && planErr == nil {
		planErr = planFile.explain(report.FitsWorkbook(engine.Layout()))
	}
	if err := errors.Join(planErr, traceErr, pageErr); err != nil {
		return p.fail(err)
	}
	p.noteFormat(p.out, "CSV", ".csv", ".tsv", ".xlsx", ".json")
	p.noteFormat(p.trace, "CSV", ".csv")
	p.noteFormat(p.report, "HTML", ".html", ".htm")
	if len(files.open) > 0 {
		// A reader of standard output that leaves must not end the process before its drafts are dealt with.
		pipes := make(chan os.Signal, 1)
		signal.Notify(pipes, syscall.SIGPIPE)
		defer signal.Stop(pipes)
	}
	var trace *report.Trace
	if traceFile != nil {
		trace = report.NewTrace(traceFile, engine.Layout())
		observers = append(observers, trace.Observe)
	}
	history, meter := &report.History{}, startProgress(p.Err)
	observers = append(observers, history.Observe, meter.observe)

	baseline := p.planOnAverages(ctx, solver, engine, settings)
	p.solve(ctx, engine, x)
	meter.stop()
	run := report.Of(engine, settings.Seed)
	if run.Baseline = baseline; p.json || extension(p.out) == ".json" {
		run.Memory = engine.Memory()
	}

	var failures []error
	if traceFile != nil {
		failures = append(failures, traceFile.commit(trace.Flush()))
	}
	if planFile != nil && run.HasPlan() {
		failures = append(failures, planFile.commit(writePlan(planFile, run)))
	} else if planFile != nil {
		p.tell("note: %s is not written, since the status is %s", p.out, run.Status)
	}
	if pageFile != nil {
		run.Inputs, run.BuiltBy, run.Response, run.Patience = p.given, builtBy(), engine.Response, p.patience(run)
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

// patience is how long the page may spend on scenarios of its own; zero is as long as it takes.
func (p *program) patience(run *report.Run) time.Duration {
	const least = 20 * time.Millisecond
	switch limit := p.settings.TimeLimit; {
	case run.Status == solve.Interrupted:
		return least
	case limit > 0:
		return max(limit-run.Elapsed, 0) + least + limit/100
	}
	return 0
}

// writePlan writes the format that the file's extension names.
func writePlan(to *output, run *report.Run) error {
	switch extension(to.name) {
	case ".json":
		return writeJSON(to, run)
	case ".xlsx":
		return run.WriteWorkbook(to)
	case ".tsv":
		return run.WriteTabbedPlan(to)
	}
	return run.WritePlan(to)
}

func writeJSON(to io.Writer, run *report.Run) error {
	_, err := to.Write(append(run.AppendJSON(nil, false), '\n'))
	return err
}

func (p *program) print(run *report.Run) error {
	switch {
	case p.json:
		return writeJSON(p.Out, run)
	case !slices.Contains([]string{p.out, p.trace, p.report}, standardStream):
		return run.WriteText(p.Out)
	case exitCode(run.Status) != exitSolved || run.Message != "":
		p.tell("note: %s", strings.TrimSuffix("the status is "+string(run.Status)+": "+run.Message, ": "))
	}
	for _, warning := range run.Warnings.List() {
		p.tell("warning: %s", warning)
	}
	return nil
}
