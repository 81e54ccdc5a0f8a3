package admin

import (
	"fmt"
	"math"

	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// chart is a bar for each day. Positions are percentages, so that it fits any width and its text
// keeps its size. The floats here only place things.
type chart struct {
	Bars  []bar
	Lines []gridLine
	CapY  string // empty when the cap is off the chart
}

type bar struct {
	ledger.Day
	X, Middle, Y, Width, Height string
	Labelled                    bool
}

type gridLine struct{ Y, Label string }

func percent(share float64) string { return fmt.Sprintf("%.2f%%", 100*share) }

func drawChart(days []ledger.Day, limit decimal.Decimal) (c chart) {
	highest, ceiling := 0.04, limit.InexactFloat64()
	for _, day := range days {
		highest = max(highest, day.USD.InexactFloat64())
	}
	if ceiling <= 4*highest { // a cap far above the spend would flatten the bars
		highest = max(highest, ceiling)
	}
	step := roundStep(highest / 4)
	steps := math.Ceil(highest/step - 1e-9)
	top := steps * step
	for i := 0.0; i <= steps; i++ {
		c.Lines = append(c.Lines, gridLine{percent(1 - i/steps), axisLabel(i * step)})
	}
	if ceiling > 0 && ceiling <= top {
		c.CapY = percent(1 - ceiling/top)
	}

	slot, every := 1/float64(len(days)), (len(days)+4)/5
	for i, day := range days {
		height := max(day.USD.InexactFloat64()/top, 0)
		if height > 0 {
			height = max(height, 0.008)
		}
		c.Bars = append(c.Bars, bar{
			Day: day, X: percent((float64(i) + 0.2) * slot), Middle: percent((float64(i) + 0.5) * slot), Width: percent(0.6 * slot),
			Y: percent(1 - height), Height: percent(height), Labelled: (len(days)-1-i)%every == 0,
		})
	}
	return c
}

// roundStep returns the least of 1, 2 or 5 times a power of ten that reaches rough.
func roundStep(rough float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= rough {
			return factor * power
		}
	}
	return 10 * power
}

func axisLabel(usd float64) string {
	switch {
	case usd >= 1e6:
		return fmt.Sprintf("$%.4gM", usd/1e6)
	case usd >= 1e3:
		return fmt.Sprintf("$%.4gk", usd/1e3)
	case usd != math.Trunc(usd):
		return fmt.Sprintf("$%.2f", usd)
	}
	return fmt.Sprintf("$%.0f", usd)
}
