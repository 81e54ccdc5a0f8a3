package interceptor

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/rpcproxy"
)

// EIP-5792's error and status codes.
const (
	codeUnauthorized          = 4100
	codeUnsupportedCapability = 5700
	codeUnsupportedChain      = 5710
	codeDuplicateID           = 5720
	codeUnknownID             = 5730
	codeTooManyCalls          = 5740
	codeNotAtomic             = 5760

	statusPending     = 100
	statusConfirmed   = 200
	statusNotIncluded = 400
	statusReverted    = 500
)

const (
	batchVersion  = "2.0.0"
	maxBatchCalls = 32
	maxBatchID    = 2 + 2*4096
	batchIDPrefix = "batch:"
)

type capabilities map[string]struct{ Optional bool }

// supported fails for a capability that the caller cannot do without: Fishnet has none to ask for.
func (c capabilities) supported() error {
	for name, capability := range c {
		if !capability.Optional {
			return coded(codeUnsupportedCapability, "the capability %.40q is not supported; mark it optional or leave it out", name)
		}
	}
	return nil
}

type batch struct {
	Version, ID  string
	From         *common.Address
	ChainID      *quantity
	Capabilities capabilities
	Calls        []struct {
		To, Value, Data json.RawMessage
		Capabilities    capabilities
	}
}

func (i *Interceptor) capabilities(_ context.Context, rpc rpcproxy.Request) rpcproxy.Reply {
	s := i.parts.Settings()
	account, chains := s.Chain.Rules.Wallet, []*quantity(nil)
	if err := positional(rpc.Params, 0, &account, &chains); err != nil {
		return refuse(err)
	}
	if account != s.Chain.Rules.Wallet {
		return refuse(coded(codeUnauthorized, "%s is not the wallet %s", account, s.Chain.Rules.Wallet))
	}
	result, status := map[string]any{}, "unsupported"
	if s.Batches {
		status = "supported"
	}
	if len(chains) == 0 || slices.ContainsFunc(chains, s.isChain) {
		result[hexutil.EncodeUint64(s.Chain.ID)] = map[string]any{"atomic": map[string]string{"status": status}}
	}
	return rpcproxy.Reply{Result: result}
}

func (s *Settings) isChain(id *quantity) bool {
	return id != nil && (*big.Int)(id).Cmp(new(big.Int).SetUint64(s.Chain.ID)) == 0
}

func (i *Interceptor) sendCalls(ctx context.Context, rpc rpcproxy.Request) rpcproxy.Reply {
	var b batch
	if err := positional(rpc.Params, 1, &b); err != nil {
		return refuse(err)
	}
	if b.Version != batchVersion {
		return refuse(invalid("version is %.20q; use %q", b.Version, batchVersion))
	}
	if b.ChainID == nil {
		return refuse(invalid("chainId is missing"))
	}
	req, err := i.readBatch(rpc.Agent, b)
	if err != nil {
		return refuse(err)
	}
	if b.ID != "" {
		// An id may be used once, even for the same calls, so it is bound to a request that none equals.
		key := i.batchKey(rpc.Agent, b.ID)
		key.Request = crypto.Keccak256Hash([]byte(rand.Text()))
		req.keys = []ledger.Key{key}
	}
	return i.answer(ctx, rpc, req, sendSteps, func(d *ledger.Decision) any {
		return map[string]string{"id": cmp.Or(b.ID, d.TxHash.Hex())}
	})
}

func (i *Interceptor) readBatch(agent string, b batch) (request, error) {
	s := i.parts.Settings()
	req := request{agent: agent, route: ledger.RouteBatch}
	switch {
	case b.From != nil && *b.From != s.Chain.Rules.Wallet:
		return req, coded(codeUnauthorized, "from is %s, but the only account here is the wallet %s", b.From, s.Chain.Rules.Wallet)
	case b.ChainID != nil && !s.isChain(b.ChainID):
		return req, coded(codeUnsupportedChain, "chainId is %s, but this URL serves chain %d", (*big.Int)(b.ChainID), s.Chain.ID)
	case len(b.Calls) == 0:
		return req, invalid("calls is empty")
	case len(b.Calls) > maxBatchCalls:
		return req, coded(codeTooManyCalls, "the batch has %d calls, and the most is %d", len(b.Calls), maxBatchCalls)
	case len(b.Calls) > 1 && !s.Batches:
		return req, coded(codeNotAtomic, "this wallet has no executeBatch; send the calls one by one")
	case len(b.ID) > maxBatchID:
		return req, invalid("id is longer than 4096 bytes")
	}
	if err := b.Capabilities.supported(); err != nil {
		return req, err
	}
	for _, c := range b.Calls {
		call, _, err := transaction{To: c.To, Value: c.Value, Data: c.Data}.call(s.Chain.Rules.Wallet)
		if err = cmp.Or(err, c.Capabilities.supported()); err != nil {
			return req, err
		}
		req.calls = append(req.calls, call)
	}
	return req, nil
}

func (i *Interceptor) batchKey(agent, id string) ledger.Key {
	return ledger.Key{Agent: agent, Name: fmt.Sprintf("%s%d:%s", batchIDPrefix, i.parts.Settings().Chain.ID, id)}
}

func isBatchID(keyName string) bool {
	return strings.HasPrefix(keyName, batchIDPrefix)
}

func (i *Interceptor) callsStatus(ctx context.Context, rpc rpcproxy.Request) rpcproxy.Reply {
	var id string
	if err := positional(rpc.Params, 1, &id); err != nil {
		return refuse(err)
	}
	d, err := i.parts.Ledger.Recall(ctx, i.batchKey(rpc.Agent, id))
	if hash := new(common.Hash); err == nil && d == nil && hash.UnmarshalText([]byte(id)) == nil {
		d, err = i.parts.Ledger.ByHash(ctx, i.parts.Settings().Chain.ID, *hash)
	}
	if err != nil {
		return readFailure(err)
	}
	if d == nil || d.Agent != rpc.Agent {
		return refuse(coded(codeUnknownID, "this agent has sent no batch with the id %.80q", id))
	}
	receipt, verdict, err := i.parts.Relay.Receipt(ctx, d)
	if err != nil {
		return readFailure(err)
	}

	result := map[string]any{"version": batchVersion, "id": id, "chainId": hexutil.Uint64(d.ChainID), "atomic": true, "status": statusPending}
	switch {
	case receipt == nil:
		return rpcproxy.Reply{Result: result}
	case verdict == ledger.Executed:
		result["status"] = statusConfirmed
	case verdict == ledger.Reverted:
		result["status"] = statusReverted
	default:
		result["status"] = statusNotIncluded
		return rpcproxy.Reply{Result: result}
	}
	short := map[string]json.RawMessage{}
	for _, name := range []string{"logs", "status", "blockHash", "blockNumber", "gasUsed", "transactionHash"} {
		short[name] = receipt[name]
	}
	result["receipts"] = []any{short}
	return rpcproxy.Reply{Result: result}
}
