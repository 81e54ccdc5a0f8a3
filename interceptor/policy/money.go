package policy

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/shopspring/decimal"
)

// maxDescribed is how many assets a denial lists.
const maxDescribed = 3

// placesApart returns the fewest decimal places, two at least, at which a and b read differently.
func placesApart(a, b decimal.Decimal) int32 {
	places := int32(2)
	for !a.Equal(b) && a.Round(places).Equal(b.Round(places)) {
		places++
	}
	return places
}

// dollarsApart returns a formatter under which a and b do not look equal unless they are.
func dollarsApart(a, b decimal.Decimal) func(decimal.Decimal) string {
	places := placesApart(a, b)
	return func(usd decimal.Decimal) string {
		// A small amount must not read as $0.00.
		return dollars(usd.Round(max(places, placesApart(usd, decimal.Zero))))
	}
}

// dollars prints all the digits of usd, and the cents at least.
func dollars(usd decimal.Decimal) string {
	if usd.Equal(usd.Round(2)) {
		return "$" + usd.StringFixed(2)
	}
	return "$" + usd.String()
}

// unitPrice prints a price to eight places, as feeds give it, or more for a very small one.
func unitPrice(usd decimal.Decimal) string {
	return dollars(usd.Round(placesApart(usd, decimal.Zero) + 6))
}

// roundUp prints a positive ratio to two places, so that one above a limit never reads as equal to it.
func roundUp(r *big.Rat) string {
	hundredths, rest := new(big.Int).QuoRem(new(big.Int).Mul(r.Num(), big.NewInt(100)), r.Denom(), new(big.Int))
	if rest.Sign() > 0 {
		hundredths.Add(hundredths, big.NewInt(1))
	}
	return decimal.NewFromBigInt(hundredths, -2).String()
}

func ratio(a, b *big.Rat) *big.Rat { return new(big.Rat).Quo(a, b) }

// describe lists assets as in "0.1 ETH @ $2500.00 + 5 USDC @ $1.00".
func describe(assets []Asset) string {
	var parts []string
	for _, asset := range assets[:min(len(assets), maxDescribed)] {
		if asset.PriceUSD.Valid {
			parts = append(parts, asset.quantity()+" @ "+unitPrice(asset.PriceUSD.Decimal))
		} else {
			parts = append(parts, asset.quantity()+" with no price")
		}
	}
	if rest := len(assets) - len(parts); rest > 0 {
		parts = append(parts, fmt.Sprintf("%d more", rest))
	}
	return strings.Join(parts, " + ")
}

// quantity reads "0.1 ETH", or "5 raw units of 0x…" when that is all that is known.
func (a Asset) quantity() string {
	name := a.Symbol
	if name == "" {
		name = a.Token.Hex()
	}
	if a.Decimals == nil {
		return a.Raw + " raw units of " + name
	}
	return a.Amount + " " + name
}
