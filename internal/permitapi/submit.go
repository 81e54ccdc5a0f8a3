package permitapi

import (
	"encoding/json"
	"errors"
	"math/big"
	"net/http"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"

	"github.com/fishnet-rpc/fishnet/interceptor"
	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

const maxIdempotencyKey = 255 // as for JSON-RPC

type approved struct {
	Status    string          `json:"status"`
	Permit    permit          `json:"permit"`
	Signature hexutil.Bytes   `json:"signature"`
	Approval  json.RawMessage `json:"approval,omitempty"`
}

type permit struct {
	Wallet            string      `json:"wallet"`
	ChainID           uint64      `json:"chainId"`
	Nonce             *big.Int    `json:"nonce"`
	Expiry            uint64      `json:"expiry"`
	Target            string      `json:"target"`
	Value             string      `json:"value"`
	CalldataHash      common.Hash `json:"calldataHash"`
	PolicyHash        common.Hash `json:"policyHash"`
	VerifyingContract string      `json:"verifyingContract"`
}

type denied struct {
	Status     string `json:"status"`
	Reason     string `json:"reason"`
	Limit      string `json:"limit"`
	RetryAfter int64  `json:"retry_after_seconds,omitempty"`
}

func (a api) submit(r *http.Request, agent string) (any, error) {
	cfg := a.Config()
	if !cfg.Enabled {
		return nil, refuse(http.StatusBadRequest, "onchain_disabled", "onchain actions are disabled; the operator can set enabled = true under [onchain]")
	}
	call, chainID, err := readSubmission(r.Body)
	if err != nil {
		return nil, err
	}
	key := r.Header.Get("Idempotency-Key")
	if len(key) > maxIdempotencyKey {
		return nil, invalid("request", "Idempotency-Key is longer than %d bytes; shorten it", maxIdempotencyKey)
	}
	judge := a.judge(cfg, chainID)
	if judge == nil {
		return nil, refuse(http.StatusInternalServerError, "internal_error", "chain %d is not being served yet; try again once /readyz answers 200", chainID)
	}

	p, err := judge.Permit(r.Context(), agent, key, chainID, call)
	if denial, ok := errors.AsType[*policy.Denial](err); ok {
		return denied{"denied", denial.Reason, denial.Limit, int64(denial.RetryAfter.Seconds())}, nil
	}
	if reused, ok := errors.AsType[*ledger.KeyReusedError](err); ok {
		return nil, refuse(http.StatusConflict, "idempotency_key_reused", "Idempotency-Key: %v", reused)
	}
	if err != nil {
		return nil, refuse(http.StatusInternalServerError, "internal_error", "no permit was issued: %s", policy.Harmless(err.Error()))
	}
	wallet := p.Wallet.Hex()
	return approved{"approved", permit{
		Wallet: wallet, ChainID: p.ChainID, Nonce: p.Nonce, Expiry: p.Expiry, Target: p.Target.Hex(), Value: p.Value.String(),
		CalldataHash: p.CalldataHash, PolicyHash: p.PolicyHash, VerifyingContract: wallet,
	}, p.Signature, p.Approval}, nil
}

// judge returns the chain's interceptor. For a chain that is not configured any other will do: it
// denies the request, and puts that on record.
func (a api) judge(cfg *config.Config, chainID uint64) *interceptor.Interceptor {
	if _, configured := cfg.Chain(chainID); configured {
		return a.Interceptor(chainID)
	}
	for _, chain := range cfg.Chains {
		if other := a.Interceptor(chain.ID); other != nil {
			return other
		}
	}
	return nil
}
