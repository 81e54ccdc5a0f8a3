// Package pricing tests, through the built binary, what calls are charged and which rules stop them.
package pricing

import (
	"io"
	"math/big"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

var (
	tricksterABI, nftABI = fixtures.NewTrickster(), fixtures.NewTestNFT()

	stranger  = common.HexToAddress("0x57A1157A1157a1157a1157A1157a1157a1157a11")
	oneWei    = big.NewInt(1)
	unlimited = common.MaxHash.Big()
)

type world struct {
	*rig.World
	t *testing.T
}

// newWorld has a rolling window, so that no test depends on how near midnight is.
func newWorld(t *testing.T, anvilArgs ...string) world {
	t.Helper()
	w := rig.New(t, anvilArgs...)
	w.Set("onchain.limits.spend_window", "rolling_24h")
	w.Set("onchain.pricing.cache_ttl_seconds", 0)
	return world{w, t}
}

func usdc(amount string) *big.Int { return testchain.Units(amount, 6) }

// asOwner has the wallet make a call that Fishnet knows nothing of.
func (w world) asOwner(to common.Address, data []byte) {
	w.t.Helper()
	w.Chain.SendFrom(w.Owner, w.Wallet, nil, rig.WalletABI.PackOwnerCall(to, new(big.Int), data))
}

// trickster deploys and whitelists a contract that no decoder knows.
func (w world) trickster() common.Address {
	w.t.Helper()
	address := w.Chain.Deploy(fixtures.TricksterMetaData.Bin, nil)
	w.Allow(address, "poke()", "take(address,uint256)", "takeMoreWhenMined(address,uint256,uint256)", "forward(address,bytes)")
	return address
}

// nft deploys and whitelists a collection of which the wallet has id 7.
func (w world) nft() common.Address {
	w.t.Helper()
	address := w.Chain.Deploy(fixtures.TestNFTMetaData.Bin, nil)
	w.Chain.Send(address, nil, nftABI.PackMint(w.Wallet, big.NewInt(7)))
	w.Allow(address, "give(address,uint256)", "transferFrom(address,address,uint256)", "setApprovalForAll(address,bool)")
	return address
}

func (w world) approve(spender common.Address, amount *big.Int) rig.Tx {
	return w.Call(w.USDC, nil, rig.TokenABI.PackApprove(spender, amount))
}

func (w world) batch(calls ...rig.Tx) map[string]any {
	return map[string]any{"version": "2.0.0", "chainId": hexutil.Uint64(w.Chain.ID), "from": w.Wallet, "atomicRequired": true, "calls": calls}
}

// submit asks the permit API.
func (w world) submit(s *rig.Server, tx rig.Tx) gjson.Result {
	w.t.Helper()
	value := new(big.Int)
	if given, ok := tx["value"].(*hexutil.Big); ok {
		value = given.ToInt()
	}
	status, answer, err := rig.Fetch(http.MethodPost, s.Base+"/onchain/submit", s.Token,
		map[string]any{"target": tx["to"], "calldata": tx["data"], "value": value.String(), "chain_id": w.Chain.ID})
	require.NoError(w.t, err)
	require.Equal(w.t, http.StatusOK, status, answer)
	return gjson.Parse(answer)
}

// behind puts a proxy in front of anvil. Filter answers a request, and may pass it on, changed or not.
func (w world) behind(filter func(request string, pass func(string) string) (status int, answer string)) {
	pass := func(request string) string {
		response, err := http.Post(w.Chain.URL, "application/json", strings.NewReader(request))
		if err != nil {
			return ""
		}
		defer response.Body.Close()
		answer, _ := io.ReadAll(response.Body)
		return string(answer)
	}
	proxy := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		request, _ := io.ReadAll(r.Body)
		status, answer := filter(string(request), pass)
		out.Header().Set("Content-Type", "application/json")
		out.WriteHeader(status)
		_, _ = io.WriteString(out, answer)
	}))
	w.t.Cleanup(proxy.Close)
	w.UseNodes(proxy.URL)
}

// requireCharge checks the record of the agent's last request, and returns it.
func requireCharge(t *testing.T, s *rig.Server, usd, confidence string) gjson.Result {
	t.Helper()
	last := s.Decisions()[0]
	require.Equal(t, []string{"approved", usd, confidence}, []string{last.Get("status").Str, last.Get("cost_usd").Raw, last.Get("confidence").Str}, last.Raw)
	return last
}
