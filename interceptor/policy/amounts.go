package policy

import (
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

// usdPlaces is the precision at which dollars are charged.
const usdPlaces = 6

// sumOf adds up the amounts of one token into a new number.
func sumOf(amounts []decode.Amount, token common.Address) *big.Int {
	sum := new(big.Int)
	for _, amount := range amounts {
		if amount.Token == token && amount.Raw != nil {
			sum.Add(sum, amount.Raw)
		}
	}
	return sum
}

// tokensOf lists the known tokens of amounts, in order of first appearance.
func tokensOf(amounts []decode.Amount) []common.Address {
	return slices.DeleteFunc(allTokensOf(amounts), func(token common.Address) bool { return token == common.Address{} })
}

// allTokensOf keeps the zero address too: an outflow of an unknown token must not go unnoticed.
func allTokensOf(amounts []decode.Amount) []common.Address {
	var tokens []common.Address
	seen := make(map[common.Address]bool, len(amounts))
	for _, amount := range amounts {
		if !seen[amount.Token] {
			seen[amount.Token] = true
			tokens = append(tokens, amount.Token)
		}
	}
	return tokens
}

func isPositive(raw *big.Int) bool { return raw != nil && raw.Sign() > 0 }

func (p Price) whole(raw *big.Int) decimal.Decimal {
	return decimal.NewFromBigInt(raw, -int32(p.Decimals))
}

// worth is exact. The price must be usable.
func (p Price) worth(raw *big.Int) decimal.Decimal { return p.whole(raw).Mul(p.USD) }

// asset resolves raw units of a token. Without a price its confidence is unpriced, whatever is given.
func (o Observation) asset(token common.Address, raw *big.Int, confidence string) Asset {
	price := o.price(token)
	asset := Asset{
		Token: token, Symbol: harmless(price.Symbol, maxSymbolRunes), Raw: raw.String(), Amount: raw.String(),
		Source: sourceUnavailable, Confidence: ConfidenceUnpriced,
	}
	if price.HasDecimals {
		asset.Decimals, asset.Amount = &price.Decimals, price.whole(raw).String()
	}
	if price.usable() {
		asset.PriceUSD = decimal.NewNullDecimal(price.USD)
		asset.TotalUSD = decimal.NewNullDecimal(price.worth(raw).RoundCeil(usdPlaces))
		asset.Source, asset.Confidence = price.Source, confidence
	}
	return asset
}

// quantity reads "0.1 ETH".
func (o Observation) quantity(token common.Address, raw *big.Int) string {
	if token == (common.Address{}) {
		return raw.String() + " raw units of an unknown token"
	}
	return o.asset(token, raw, "").quantity()
}

// name reads "USDC (0x…)", because a symbol alone proves nothing.
func (o Observation) name(token common.Address) string {
	if symbol := harmless(o.price(token).Symbol, maxSymbolRunes); symbol != "" {
		return symbol + " (" + token.Hex() + ")"
	}
	return token.Hex()
}
