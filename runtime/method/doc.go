// Package method holds the classical stochastic quasi-gradient methods. A generated solver names one of them, as
// its model's method statement asks; docs/methods.md gives the recursions. None measures an optimality gap, so each
// runs to a limit.
//
// A method is a struct of options whose zero values are the defaults:
//
//	method.SQG{Step: step.Pflug{T: 2}, Projection: method.Row, Options: method.Options{Batch: 128}}
//
// The language's options map to fields as follows.
//
//	sqg                         SQG{Step, Scaling, Projection, Options}
//	metric                      Metric{Options}                      bounds only
//	aggregate                   Aggregate{Projection, Options}
//	rqp                         RQP{Options}                         any rows without statistics
//	monotone(reuse = true)      Monotone{Reuse: true, Projection, Options}
//	primal_dual                 PrimalDual{Projection, Options}      rows with statistics, beside projected ones
//
//	step = uryasev(a, u, d)                Step: step.Uryasev{A, U, D}; also what nil means
//	step = uryasev_theory(a, delta, max)   Step: step.UryasevTheory{A, Delta, Max}
//	step = pflug(t, k)                     Step: step.Pflug{T, K}
//	step = ermoliev(k), gupal(k)           Step: step.Ermoliev{K}, step.Gupal{K}
//	step = kesten, halving                 Step: step.Kesten{}, step.Halving{}
//	step = harmonic, constant              Step: step.Harmonic{}, step.Constant{}
//	scaling = none | saridis               Scaling: NoScaling | Saridis
//
//	rho = 0.5                              Options.Rho
//	batch = 128                            Options.Batch
//	min_step = 1e-6                        Options.MinStep
//	average = half | cesaro | none         Options.Average: Half | Cesaro | None
//	average = last(10)                     Options.Average: Last(10)
//	sampling = plain | quasi               Options.Sampling: Plain | Quasi
//	form = robust | paper                  Options.Form: Robust | Paper
//
// The option gradient belongs to the model's layout. Projection follows from the rows that hold no statistic:
//
//	none                        Box; also what nil means
//	one linear row              Row
//	one separable convex row    Separable
//	any linear rows             Polyhedron
//
// PrimalDual gives a multiplier to every row that its projection does not take, so with Box it accepts any rows.
//
// It serves generated solvers. Other code should not import it: see docs/go-api.md for what is promised.
package method
