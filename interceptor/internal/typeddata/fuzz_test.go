package typeddata

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
)

var seeds = []string{payment, permit, allowance, allowances, transfer, transfers, witnessed}

// parseSoundly checks what must hold for any input, and reports whether it was accepted.
func parseSoundly(t *testing.T, payload []byte) (Authorization, bool) {
	got, err := Parse(payload, wallet, isPermit2)
	if err != nil {
		require.Equal(t, policy.Harmless(err.Error()), err.Error())
		return got, false
	}
	require.NotEqual(t, wallet, got.Contract)
	require.NotEqual(t, got.Spends, len(got.Effects.Approvals) > 0, "a signature either spends or approves")

	// Another JSON reader must see the same request in it.
	var plain any
	decoder := json.NewDecoder(bytes.NewReader(payload))
	decoder.UseNumber()
	require.NoError(t, decoder.Decode(&plain))
	rewritten, err := json.Marshal(plain)
	require.NoError(t, err)
	if len(rewritten) <= maxPayloadBytes {
		again, err := Parse(rewritten, wallet, isPermit2)
		require.NoError(t, err)
		require.Equal(t, got, again)
	}
	return got, true
}

// Payloads are long, so run this with -fuzzminimizetime 1x, or the time goes into shrinking them.
func FuzzParse(f *testing.F) {
	for _, seed := range seeds {
		f.Add(fill(seed))
	}
	f.Fuzz(func(t *testing.T, payload []byte) { parseSoundly(t, payload) })
}

// Swapping whole JSON values keeps a payload well formed, which changing bytes seldom does.
func TestPayloadsWithOneDigestHaveOneMeaning(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	value := regexp.MustCompile(`"[^"]*"|[0-9]+`)
	odd := bytes.Fields(fill(`null true [] {} [{}] "" 0 "0" "0x0" 5000 "0x1388" -1 1.0 1e3 "\ud800" $WALLET $TOKEN $SECOND $PERMIT2 $OTHER ` + nonce))
	meanings := map[common.Hash]Authorization{}
	for range 3000 {
		payload := fill(seeds[random.IntN(len(seeds))])
		spans := value.FindAllIndex(payload, -1)
		// The later of two picks favours the domain and the message over the types.
		span := spans[max(random.IntN(len(spans)), random.IntN(len(spans)))]
		payload = slices.Concat(payload[:span[0]], odd[random.IntN(len(odd))], payload[span[1]:])
		got, accepted := parseSoundly(t, payload)
		if !accepted {
			continue
		}
		if earlier, seen := meanings[got.Digest]; seen {
			require.Equal(t, earlier, got, "%s", payload)
		}
		meanings[got.Digest] = got
	}
	require.Greater(t, len(meanings), 50, "too few payloads were accepted to show anything")
}
