package main

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

type row []string

// table takes the titles of the columns with " | " between them.
func table(header string, rows []row) string {
	text := fmt.Sprintf("| %s |\n|%s", header, strings.Repeat("---|", 1+strings.Count(header, "|")))
	for _, cells := range rows {
		text += fmt.Sprintf("\n| %s |", strings.Join(cells, " | "))
	}
	return text
}

// count writes a whole number with commas.
func count(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", count(n/1000), n%1000)
}

// figure keeps three digits of a small number, and the whole part of a large one.
func figure(v float64) string {
	if v >= 999.5 {
		return count(int(math.Round(v)))
	}
	return strconv.FormatFloat(v, 'g', 3, 64)
}

func duration(seconds float64) string {
	if seconds >= 1 {
		return figure(seconds) + " s"
	}
	return figure(1e3*seconds) + " ms"
}

func times(ratio float64) string     { return figure(ratio) + "×" }
func megabytes(bytes float64) string { return figure(bytes/1e6) + " MB" }

func gapText(gap float64) string {
	if gap == infeasible {
		return "infeasible"
	}
	if math.Abs(gap) < 1e-12 { // rounding
		return "0"
	}
	return strings.Replace(fmt.Sprintf("%.1e", gap), "e-0", "e-", 1)
}

// median is the upper one of an even number of values.
func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func each[T any](items []T, value func(T) float64) []float64 {
	values := make([]float64, len(items))
	for k, item := range items {
		values[k] = value(item)
	}
	return values
}

func hardware() string {
	processor := "an unnamed processor"
	info, _ := os.ReadFile("/proc/cpuinfo")
	field := func(name string) string {
		for line := range strings.Lines(string(info)) {
			if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
				return strings.TrimSpace(value)
			}
		}
		return ""
	}
	if name := field("model name"); name != "" {
		processor = fmt.Sprintf("%s (family %s, model %s, %s MHz)", name, field("cpu family"), field("model"), strings.Split(field("cpu MHz"), ".")[0])
	}
	return fmt.Sprintf("%s, %d cores, %s/%s, %s", processor, runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version())
}
