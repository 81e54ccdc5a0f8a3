package interceptor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/permits"
	"github.com/fishnet-rpc/fishnet/rpcproxy"
)

// replayWindow is how long a send whose answer was lost with its WebSocket is recognised when it
// comes again.
const replayWindow = 2 * time.Minute

// longestRecall bounds how long a signature is remembered, where its validity is not bounded.
const longestRecall = 365 * 24 * time.Hour

func (i *Interceptor) sendTransaction(ctx context.Context, rpc rpcproxy.Request) rpcproxy.Reply {
	req, err := i.readTransaction(rpc)
	if err != nil {
		return refuse(err)
	}
	return i.answer(ctx, rpc, req, sendSteps, func(d *ledger.Decision) any { return d.TxHash })
}

func (i *Interceptor) readTransaction(rpc rpcproxy.Request) (request, error) {
	var tx transaction
	if err := positional(rpc.Params, 1, &tx); err != nil {
		return request{}, err
	}
	call, chainID, err := tx.call(i.wallet())
	return request{agent: rpc.Agent, route: ledger.RouteSend, chainID: chainID, calls: []decode.Call{call}}, err
}

func (i *Interceptor) signTypedData(ctx context.Context, rpc rpcproxy.Request) rpcproxy.Reply {
	var account common.Address
	var payload json.RawMessage
	if err := positional(rpc.Params, 2, &account, &payload); err != nil {
		return refuse(err)
	}
	if account != i.wallet() {
		return refuse(coded(codeRejected, "asked to sign for %s, but the only account here is the wallet %s", account, i.wallet()))
	}
	req := request{agent: rpc.Agent, route: ledger.RouteTypedData, payload: payload}
	ctx, cancel := context.WithTimeout(ctx, decideWithin)
	defer cancel()
	req.keys = i.authorizationKeys(ctx, req)
	return i.answer(ctx, rpc, req, signatureSteps, func(d *ledger.Decision) any { return d.Grant.Signature })
}

// authorizationKeys makes a repeat of an authorization get the first signature: it can be used only
// once, so it is charged once. One that the rules refuse by now gets no key, and so gets its denial.
func (i *Interceptor) authorizationKeys(ctx context.Context, req request) []ledger.Key {
	a, err := i.walk(ctx, req, []step{(*Interceptor).screen, (*Interceptor).decode})
	left := time.Until(time.Unix(int64(a.authorization.Expiry)+1, 0))
	if err != nil || left <= 0 {
		return nil
	}
	digest := a.authorization.Digest
	name := fmt.Sprintf("authorization:%x:%x:%x", a.Chain.Rules.Wallet, a.Signer.Address(), digest)
	return []ledger.Key{{Agent: req.agent, Name: name, Request: digest, TTL: min(left, longestRecall)}}
}

// answer decides a JSON-RPC request under the keys that make it safe to repeat.
func (i *Interceptor) answer(ctx context.Context, rpc rpcproxy.Request, req request, steps []step, result func(*ledger.Decision) any) rpcproxy.Reply {
	var delivered func()
	if rpc.ReplayKey != "" {
		key := i.key(req, "replay:"+rpc.ReplayKey, replayWindow)
		req.keys = append([]ledger.Key{key}, req.keys...)
		delivered = func() {
			ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), recordWithin)
			defer cancel()
			if err := i.parts.Ledger.Forget(ctx, key); err != nil {
				i.parts.Log.Warn("cannot note that an answer was delivered", "err", err)
			}
		}
	}
	d, err := i.decide(ctx, i.idempotent(req, rpc.IdempotencyKey), steps)
	if reused := (*ledger.KeyReusedError)(nil); errors.As(err, &reused) && isBatchID(reused.Name) {
		err = errDuplicateID
	}
	if err != nil {
		return refuse(err)
	}
	return rpcproxy.Reply{Result: result(d), Delivered: delivered}
}

func (i *Interceptor) idempotent(req request, name string) request {
	if name != "" {
		req.keys = append([]ledger.Key{i.key(req, "idempotency:"+name, 0)}, req.keys...)
	}
	return req
}

// key binds a name to what the request means, so that a retry may differ in id, gas or spelling.
func (i *Interceptor) key(req request, name string, ttl time.Duration) ledger.Key {
	meaning := fmt.Appendf(nil, "%d|%s|%q", i.parts.Settings().Chain.ID, req.route, req.payload)
	for _, call := range req.calls {
		meaning = fmt.Appendf(meaning, "|%x|%s|%x", call.To, call.Value, call.Data)
	}
	for _, other := range req.keys {
		if isBatchID(other.Name) {
			meaning = fmt.Appendf(meaning, "|%q", other.Name)
		}
	}
	return ledger.Key{Agent: req.agent, Name: name, Request: crypto.Keccak256Hash(meaning), TTL: ttl}
}

// Permit is a signed permit for its holder to execute.
type Permit struct {
	permits.Permit
	Signature []byte
	Approval  json.RawMessage // the P-256 proof; nil when approval is off
}

// Permit decides a call like a send, but returns the permit instead of relaying it. The error is a
// *policy.Denial when the call is refused or would revert.
func (i *Interceptor) Permit(ctx context.Context, agent, idempotencyKey string, chainID uint64, call decode.Call) (Permit, error) {
	req := request{agent: agent, route: ledger.RoutePermit, chainID: chainID, calls: []decode.Call{call}}
	d, err := i.decide(ctx, i.idempotent(req, idempotencyKey), permitSteps)
	if revert := (*revertError)(nil); errors.As(err, &revert) {
		return Permit{}, &policy.Denial{Limit: policy.LimitCalldata, Reason: revert.Error()}
	} else if err != nil {
		return Permit{}, err
	}
	return Permit{permitOf(d), d.Grant.Signature, d.Grant.Proof}, nil
}

// sendRawTransaction lets through what the agent signed with a key of its own. Without a permit that
// cannot move the wallet's funds, but the operator should know that the agent has a key.
func (i *Interceptor) sendRawTransaction(ctx context.Context, rpc rpcproxy.Request) rpcproxy.Reply {
	var raw hexutil.Bytes
	if err := positional(rpc.Params, 1, &raw); err != nil {
		return refuse(err)
	}
	s := i.parts.Settings()
	a := &action{request: request{agent: rpc.Agent, route: ledger.RouteRaw}, Settings: s}
	a.intent = ledger.Intent{
		Agent: rpc.Agent, Route: ledger.RouteRaw, ChainID: s.Chain.ID, Wallet: s.Chain.Rules.Wallet, Action: "raw transaction",
		Warnings: []string{"the agent signed this transaction with a key of its own, and the policy did not cover it"},
	}
	hash := crypto.Keccak256Hash(raw)
	if tx := new(types.Transaction); tx.UnmarshalBinary(raw) == nil {
		if hash = tx.Hash(); tx.To() != nil {
			a.intent.Calls = []ledger.Call{{To: *tx.To(), Value: (*hexutil.Big)(tx.Value()), Data: tx.Data()}}
		}
	}

	if s.Config.Server.DenyRawTransactions {
		err := deny(policy.LimitDisabled, "deny_raw_transactions is set; use eth_sendTransaction")
		i.noteRefusal(ctx, a, err, 0)
		return refuse(err)
	}
	ctx, cancel := context.WithTimeout(ctx, recordWithin)
	defer cancel()
	if err := i.parts.Ledger.RecordRaw(ctx, a.intent, hash); err != nil {
		return refuse(fmt.Errorf("the ledger failed: %w", err))
	}
	return rpcproxy.Reply{Forward: true}
}
