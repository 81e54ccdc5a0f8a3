package interceptor

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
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

var (
	errDuplicateID   = coded(codeDuplicateID, "a batch with this id has been sent before")
	errUnknownWallet = errors.New("no node has answered since Fishnet started, so it is not known yet whether the wallet takes batches")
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
	Version, ID    string
	From           *common.Address
	ChainID        *quantity
	AtomicRequired bool
	Capabilities   capabilities
	Calls          []struct {
		transaction  // so that a call that has `input` is not run without it
		Capabilities capabilities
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
	if !s.Verified {
		return readFailure(errUnknownWallet)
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
		if d, err := i.batchByHash(ctx, rpc.Agent, b.ID); err != nil {
			return refuse(fmt.Errorf("the ledger failed: %w", err))
		} else if d != nil {
			return refuse(errDuplicateID)
		}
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
	case len(b.Calls) > 1 && s.Verified && !s.Batches:
		// On codeNotSupported, a client that does not need atomicity can fall back to single sends.
		code := codeNotSupported
		if b.AtomicRequired {
			code = codeNotAtomic
		}
		return req, coded(code, "this wallet has no executeBatch; send the calls one by one")
	case len(b.Calls) > 1 && !s.Batches:
		return req, errUnknownWallet
	case len(b.ID) > maxBatchID:
		return req, invalid("id is longer than 4096 bytes")
	}
	if err := b.Capabilities.supported(); err != nil {
		return req, err
	}
	for n, c := range b.Calls {
		call, chainID, err := c.call(s.Chain.Rules.Wallet)
		if err == nil && chainID != 0 && chainID != s.Chain.ID {
			err = coded(codeUnsupportedChain, "chainId is %d, but this URL serves chain %d", chainID, s.Chain.ID)
		}
		if own, ok := errors.AsType[*codedError](cmp.Or(err, c.Capabilities.supported())); ok {
			return req, coded(own.code, "calls[%d]: %s", n, own.message)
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

// batchByHash finds what the agent sent under an id that Fishnet gave it, which is a transaction's hash.
func (i *Interceptor) batchByHash(ctx context.Context, agent, id string) (*ledger.Decision, error) {
	var hash common.Hash
	if isHash := hash.UnmarshalText([]byte(id)) == nil; !isHash {
		return nil, nil
	}
	d, err := i.parts.Ledger.ByHash(ctx, i.parts.Settings().Chain.ID, hash)
	if d == nil || d.Agent != agent {
		return nil, err
	}
	return d, nil
}

func (i *Interceptor) callsStatus(ctx context.Context, rpc rpcproxy.Request) rpcproxy.Reply {
	var id string
	if err := positional(rpc.Params, 1, &id); err != nil {
		return refuse(err)
	}
	d, err := i.parts.Ledger.Recall(ctx, i.batchKey(rpc.Agent, id))
	if err == nil && d == nil {
		d, err = i.batchByHash(ctx, rpc.Agent, id)
	}
	if err != nil {
		return readFailure(err)
	}
	if d == nil {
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
