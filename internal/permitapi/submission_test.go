package permitapi

import (
	"math/big"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

const (
	address = "0x00000000000000000000000000000000000000Aa"
	valid   = `{"target":"` + address + `","calldata":"0xa9059cbb","value":"10","chain_id":8453}`
)

func TestASubmissionMayLeaveOut0xAndCarryOtherKeys(t *testing.T) {
	for _, body := range []string{valid, strings.ReplaceAll(valid, `"0x`, `"`), ` {"memo":{"value":[1]},` + valid[1:] + "\n"} {
		call, chainID, err := readSubmission(strings.NewReader(body))
		require.NoError(t, err, body)
		require.Equal(t, common.Address{19: 0xaa}, call.To)
		require.Equal(t, []byte{0xa9, 0x05, 0x9c, 0xbb}, call.Data)
		require.Equal(t, big.NewInt(10), call.Value)
		require.EqualValues(t, 8453, chainID)
	}
}

func TestABadSubmissionGetsTheCodeOfItsField(t *testing.T) {
	with := func(old string, replacements ...string) (bodies []string) {
		for _, replacement := range replacements {
			bodies = append(bodies, strings.Replace(valid, old, replacement, 1))
		}
		return bodies
	}
	tooBig := new(big.Int).Lsh(big.NewInt(1), 256).String()
	for code, groups := range map[string][][]string{
		"invalid_target":   {with(`"`+address+`"`, `""`, `null`, `1`, `"0xaa"`, `"`+address+`00"`, `"shop.eth"`), with(`"target"`, `"to"`)},
		"invalid_calldata": {with(`"0xa9059cbb"`, `"0xa"`, `"0xzz"`, `"0x0xaa"`, `null`, `12`, `["aa"]`), with(`"calldata"`, `"calldataHash"`)},
		"invalid_value":    {with(`"10"`, `10`, `null`, `""`, `"-1"`, `"+1"`, `"0x10"`, `"1.5"`, `"1e3"`, `"1_0"`, `" 1"`, `"`+tooBig+`"`, `"`+tooBig+`0"`)},
		"invalid_request": {
			{"", "null", "[]", "{", valid[:len(valid)-1], valid + valid, valid + "x"},
			with(`8453`, `0`, `-1`, `1.5`, `"8453"`, `null`, `18446744073709551616`),
			with(`{`, `{"value":"1",`, `{"value":null,`, `{"v\u0061lue":"1",`, `{"Value":"1",`, `{"CHAIN_ID":1,`),
		},
	} {
		for _, bodies := range groups {
			for _, body := range bodies {
				_, _, err := readSubmission(strings.NewReader(body))
				var no *refusal
				require.ErrorAs(t, err, &no, body)
				require.Equal(t, code, no.code, body)
			}
		}
	}
}

func TestRoutesMountedWithoutAnAgentAnswer401(t *testing.T) {
	w := httptest.NewRecorder()
	New(Options{}).ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/onchain/submit", strings.NewReader(valid)))
	require.Equal(t, http.StatusUnauthorized, w.Code)
}

func TestALedgerThatCannotBeReadIsAnInternalError(t *testing.T) {
	store := kvtest.Open(t, kvtest.Dir(t))
	require.NoError(t, store.Close())
	routes := ForAgents(New(Options{Ledger: ledger.New(store), Config: func() *config.Config { return new(config.Config) }}))
	for _, path := range []string{"/onchain/stats", "/onchain/permits"} {
		w := httptest.NewRecorder()
		routes("bot").ServeHTTP(w, httptest.NewRequest(http.MethodGet, path, nil))
		require.Equal(t, http.StatusInternalServerError, w.Code)
		require.Contains(t, w.Body.String(), `"error":"internal_error"`)
	}
}
