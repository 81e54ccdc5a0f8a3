package oracle_test

import (
	"testing"

	"github.com/ethereum/go-ethereum/common"
)

func BenchmarkWarmQuotes(b *testing.B) {
	w := newWorld(b, 31337)
	token, _ := w.pricedToken("LINK", 18, "12.5")
	o := w.oracle()
	tokens := []common.Address{token}
	o.Quotes(b.Context(), tokens)
	b.ReportAllocs()
	for b.Loop() {
		o.Quotes(b.Context(), tokens)
	}
}
