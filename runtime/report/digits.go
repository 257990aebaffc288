package report

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/solve"
)

// significant rounds to a number of digits, but keeps all whole ones of a number of ordinary size.
func significant(v float64, digits int) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return "n/a"
	case math.IsInf(v, 0):
		return strings.TrimPrefix(strings.ToLower(strconv.FormatFloat(v, 'g', -1, 64)), "+")
	case size == 0:
		return "0"
	case size < 1e-5 || size >= 1e12:
		return strings.ToLower(strconv.FormatFloat(v, 'g', digits, 64))
	}
	text := strconv.FormatFloat(v, 'f', max(digits-1-exponent(v), 0), 64)
	if strings.Contains(text, ".") {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return text
}

// rounded is significant, but also rounds whole digits.
func rounded(v float64, digits int) string {
	if v != 0 && linalg.Finite(v) && exponent(v) >= digits {
		unit := math.Pow(10, float64(exponent(v)+1-digits))
		v = math.Round(v/unit) * unit
	}
	return significant(v, digits)
}

func exponent(v float64) int { return int(math.Floor(math.Log10(math.Abs(v)))) }

// estimated writes an estimate down to the second digit of its interval's width. The ends are empty for an exact value.
func estimated(e solve.Estimate) (value, low, high string) {
	width := e.High - e.Low
	if !linalg.Finite(width) || !linalg.Finite(e.Value) || width <= 1e-9*math.Abs(e.Value) {
		return significant(e.Value, 7), "", ""
	}
	size := max(math.Abs(e.Low), math.Abs(e.High))
	write := func(v float64) string {
		if size < 1e-5 || size >= 1e12 {
			return strconv.FormatFloat(v, 'e', exponent(size)-exponent(width)+1, 64)
		}
		return strconv.FormatFloat(v, 'f', max(1-exponent(width), 0), 64)
	}
	return write(e.Value), write(e.Low), write(e.High)
}

// planDigits is how many digits of a decision mean something. Near a smooth optimum the error of a decision goes as
// the root of the gap.
func (r *Run) planDigits() int {
	share := r.gapShare()
	switch {
	case r.Status == solve.Evaluated:
		return 7
	case math.IsNaN(share):
		return 4
	}
	return int(min(max(math.Round(2-math.Log10(share)/2), 3), 6))
}

// gapShare returns the gap as a share of the objective, or NaN.
func (r *Run) gapShare() float64 {
	if share := r.Gap.Value / math.Abs(r.Objective.Value); r.Gap.Kind != solve.NoGap && linalg.Finite(share) {
		return max(share, 0)
	}
	return math.NaN()
}

// tidy turns what is only rounding error beside a larger scale into zero.
func tidy(v, scale float64) float64 {
	if math.Abs(v) < 1e-11*scale {
		return 0
	}
	return v
}

func largest(values []float64) float64 {
	size := 0.0
	for _, v := range values {
		if linalg.Finite(v) {
			size = max(size, math.Abs(v))
		}
	}
	return size
}

// grouped parts the whole digits of a number into thousands.
func grouped(number string) string {
	start := len(number) - len(strings.TrimLeft(number, "-"))
	end := len(number) - len(strings.TrimLeft(number[start:], "0123456789"))
	for at := end - 3; at > start; at -= 3 {
		number = number[:at] + "," + number[at:]
	}
	return number
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(strconv.Itoa(n)) + " " + noun
}

func duration(d time.Duration) string {
	if d < time.Second {
		return significant(d.Seconds()*1e3, 2) + " ms"
	}
	return significant(d.Seconds(), 3) + " s"
}
