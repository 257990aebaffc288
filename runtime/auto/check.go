package auto

// check bounds the gap by the surest means that the metric has, and says whether that succeeded.
func (a *searcher) check(noise, rows float64, end ending) (gap float64, sure bool, _ ending) {
	switch {
	case end == settled && a.shortfall > 1.5*a.wanted() && (!a.canProve() || !a.Smooth) && a.separable == nil && a.finishing < 2:
		a.finishing++ // the stage was solved for more noise than it has
		if end = a.solveSample(); end <= stalled {
			end = improved
		}
		return 0, false, end
	case a.separable != nil:
		gap, end = a.enclose(max(a.target(), 2*a.expected))
		if end == settled && gap > a.target() && a.sample.Exact && a.finishing < maxFinishing {
			a.finishing++ // no larger sample will follow, and the probes have bracketed what is left
			if end = a.descend(0.1/float64(a.finishing), 100); end <= stalled {
				return 0, false, improved
			}
		}
		return max(gap, noise), end == settled, end
	case a.dense != nil && a.inexact && !a.proved && !a.sample.Exact && end == settled:
		if end = a.challenge(); end == improved {
			return 0, false, end
		}
		return a.shortfall + noise + rows, true, end
	case !a.canProve():
		return a.shortfall + noise + rows, a.Smooth || a.inexact, end
	case !a.Smooth && !a.sample.Exact:
		loss, ok := a.withstand(max(0.95*a.target()-rows, 3*a.shortfall))
		return max(loss, a.shortfall+noise) + rows, ok, end
	case a.Smooth && (!a.trustsMetric() && !a.proved || end != settled || a.shortfall > 1.01*a.wanted()):
		if end = a.verify(); end == improved {
			return 0, false, end
		}
	}
	return a.shortfall + noise + rows, finite(a.shortfall), end
}

// trustsMetric reports whether probes found the metric about right on this sample, perhaps on earlier data, and no
// step has found it much too stiff since.
func (a *searcher) trustsMetric() bool { return a.verified && a.dense != nil && a.dense.softest > 0.2 }

// distrust multiplies what the metric predicts to be left. It is low where probes have confirmed the metric or will
// replace the prediction.
func (a *searcher) distrust() float64 {
	if a.trustsMetric() || a.separable != nil {
		return 3
	}
	return 10
}

// verify probes a smooth function all round the centre. It drops the descent's nearest cuts, so that every free
// direction is probed at the scale of the tolerance and teaches the metric. It returns improved if the noise must be
// measured again, because the centre or the metric changed much.
func (a *searcher) verify() ending {
	before := a.meritOf(a.here)
	if a.dense != nil && a.convex {
		a.cuts.dropNear(a.here.F - a.wanted()/8)
		a.cutHere()
	}
	softest := 1.0
	if a.dense != nil {
		a.dense.softest = 1
	}
	end := a.prove()
	if a.dense != nil {
		softest = a.dense.softest
	}
	a.verified = end == settled
	moved := before-a.meritOf(a.here) > a.wanted()
	if a.proved = a.verified && !moved; a.verified && (moved || softest < 0.5 && !a.sample.Exact) {
		return improved
	}
	return end
}

// challenge descends again with a much softer metric, where gradients are too rough for cuts. A direction in which
// the metric was too stiff then shows its gain, and the result is improved.
func (a *searcher) challenge() ending {
	d, before, shortfall := a.dense, a.gained, a.shortfall
	copy(d.saved, d.h)
	d.scale(1.0 / 16)
	end := a.descend(1/a.distrust(), 4+len(a.x))
	if end > stalled {
		return end
	}
	if a.gained-before > a.wanted() {
		if end = a.solveSample(); end <= stalled {
			end = improved
		}
		return end
	}
	copy(d.h, d.saved)
	d.scale(1)
	a.shortfall, a.proved = shortfall, true
	if a.feasible(a.here) {
		return settled
	}
	return a.restore()
}
