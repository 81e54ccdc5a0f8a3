package oracle

import (
	"fmt"
	"math/big"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"
)

var callGetSvalue = selector("getSvalue(uint256)")

// indexes returns the pairs whose product is the price in USD.
func (p SupraPair) indexes() []uint64 {
	if p.QuotedUSDT {
		return []uint64{p.Index, pairUSDT.Index}
	}
	return []uint64{p.Index}
}

// askSupra adds a pair to a survey and returns the function that interprets the answer.
func askSupra(s *survey, storage common.Address, index uint64, settings Settings) func() round {
	argument := common.BigToHash(new(big.Int).SetUint64(index))
	v := s.ask(storage, slices.Concat(callGetSvalue, argument[:]))
	return func() round {
		r := round{name: fmt.Sprintf("Supra pair %d", index), maxAge: settings.maxAge(0)}
		scale, _ := v.word(1)
		millis, _ := v.word(2)
		switch value, whole := v.word(3); {
		case !v.answered:
			r.fault = outage
		case !whole:
			r.fault = faultf(faultMissing, "Supra's storage contract is not at %s; set contract under [onchain.pricing.supra]", storage)
		case value.Sign() == 0 || millis.Sign() == 0:
			r.fault = faultf(faultAnswer, "%s has no price on this chain", r.name)
		case scale.Cmp(big.NewInt(maxScale)) > 0:
			r.fault = faultf(faultAnswer, "%s has more than %d decimals", r.name, maxScale)
		default:
			seconds, rest := new(big.Int).DivMod(millis, big.NewInt(1000), new(big.Int))
			r.written = unixTime(seconds).Add(time.Duration(rest.Int64()) * time.Millisecond)
			r.value = decimal.NewFromBigInt(value, -int32(scale.Int64()))
		}
		return r
	}
}
