package main

import (
	"fmt"
	"io"
	"slices"
	"time"
)

// table prints Markdown, a row at a time.
type table struct{ out io.Writer }

func newTable(out io.Writer) table {
	t := table{out}
	t.print("Measure", "Result", "Target")
	fmt.Fprintln(out, "|---|---|---|")
	return t
}

func (t table) print(measure, result, target string) {
	fmt.Fprintf(t.out, "| %-43s | %-43s | %-12s |\n", measure, result, target)
}

// goal is the verdict of one row. The zero value has no target.
type goal string

func atMost(limit, value float64) goal  { return judge(fmt.Sprint("≤ ", limit), value <= limit) }
func atLeast(limit, value float64) goal { return judge(fmt.Sprint("≥ ", limit), value >= limit) }

func judge(target string, met bool) goal {
	if !met {
		target += " MISSED"
	}
	return goal(target)
}

func (t table) row(measure string, g goal, format string, args ...any) {
	t.print(measure, fmt.Sprintf(format, args...), string(g))
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// ratio compares round by round, so that a slow spell of the machine weighs on both sides.
func ratio(values, base []float64) float64 {
	ratios := make([]float64, len(values))
	for i := range values {
		ratios[i] = values[i] / base[i]
	}
	return median(ratios)
}

func millis(d time.Duration) float64 { return d.Seconds() * 1e3 }
