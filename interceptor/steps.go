package interceptor

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/internal/typeddata"
	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/interceptor/relay"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/permits"
)

// request is what an agent asks of the wallet.
type request struct {
	agent   string
	route   ledger.Route
	chainID uint64 // as the agent named it; 0 when it did not
	calls   []decode.Call
	payload []byte // of typed data, which has no calls
	keys    []ledger.Key
}

// action is a request on its way through the steps. Each group of fields is set by one step.
type action struct {
	request
	*Settings
	limits policy.Limits // the agent's, within the global ones
	intent ledger.Intent // what would be recorded if the action ended now

	authorization typeddata.Authorization // screen
	effects       []decode.Effects        // decode

	conditions *relay.Conditions // observe
	cost       policy.Cost
	approvals  []decode.Approval
	call       decode.Call // the one that the permit allows: the agent's own, or a batch around it
	plan       relay.Plan
	gas        ledger.Gas

	decision *ledger.Decision // reserve
	spentUSD decimal.Decimal  // by everyone in this window

	permit    permits.Permit // sign
	signature []byte
}

type step func(*Interceptor, context.Context, *action) error

// The way of each request. A preview stops where a send would first change something.
var (
	sendSteps      = []step{(*Interceptor).screen, (*Interceptor).decode, (*Interceptor).observe, (*Interceptor).reserve, (*Interceptor).separate, (*Interceptor).sign, (*Interceptor).relay}
	permitSteps    = []step{(*Interceptor).screen, (*Interceptor).decode, (*Interceptor).observe, (*Interceptor).reserve, (*Interceptor).separate, (*Interceptor).sign, (*Interceptor).handOut}
	signatureSteps = []step{(*Interceptor).screen, (*Interceptor).decode, (*Interceptor).observeSignature, (*Interceptor).reserve, (*Interceptor).separate, (*Interceptor).sign, (*Interceptor).handOut}
	previewSteps   = []step{(*Interceptor).screen, (*Interceptor).decode, (*Interceptor).observe, (*Interceptor).check, (*Interceptor).separate}
)

const (
	// decideWithin leaves time to answer before viem's 10 s run out. An agent that has given up
	// takes its send for failed, so it must not go through later.
	decideWithin = 8 * time.Second
	recordWithin = 3 * time.Second
	// twinPatience is how long a repeat waits for the first request before it takes over.
	twinPatience = 3 * time.Second
)

// errRepeat means that another request with the same key got to the ledger first.
var errRepeat = errors.New("a request with the same key is under way")

// errReloaded means that the request was judged under a config that has since been replaced.
var errReloaded = errors.New("the config changed while the request was being judged")

func (i *Interceptor) walk(ctx context.Context, req request, steps []step) (*action, error) {
	a := &action{request: req, Settings: i.parts.Settings()}
	a.intent = ledger.Intent{Agent: req.agent, Route: req.route, ChainID: a.Chain.ID, Wallet: a.Chain.Rules.Wallet}
	for _, call := range req.calls {
		a.intent.Calls = append(a.intent.Calls, ledger.Call{To: call.To, Value: (*hexutil.Big)(call.Value), Data: call.Data})
	}
	for _, step := range steps {
		if err := step(i, ctx, a); err != nil {
			return a, err
		}
	}
	return a, nil
}

// maxWalking bounds the requests that are worked on at once. In a burst that is too much for the
// machine, the first then finish in time, where otherwise all would run out of it together.
const maxWalking = 128

func (i *Interceptor) walkInTurn(ctx context.Context, req request, steps []step) (*action, error) {
	select {
	case i.walking <- struct{}{}:
		// The last step mostly waits for the store and the node, so the next request may start.
		leave, last := sync.OnceFunc(func() { <-i.walking }), len(steps)-1
		defer leave()
		makeWay := func(*Interceptor, context.Context, *action) error {
			leave()
			return nil
		}
		return i.walk(ctx, req, append(steps[:last:last], makeWay, steps[last]))
	case <-ctx.Done():
		a, _ := i.walk(ctx, req, nil)
		return a, fmt.Errorf("too many requests at once, so send it again: %w", ctx.Err())
	}
}

// decide takes a request to its end, at most once for each of its keys. After an error, nothing of
// this request will execute.
func (i *Interceptor) decide(ctx context.Context, req request, steps []step) (*ledger.Decision, error) {
	started := time.Now()
	ctx, cancel := context.WithTimeout(ctx, decideWithin)
	defer cancel()

	for rekeyed := false; ; {
		if first, err := i.recall(ctx, req.keys); first != nil || err != nil {
			return first, err
		}
		a, err := i.walkInTurn(ctx, req, steps)
		if err == nil {
			i.noteApproval(a, time.Since(started))
			return a.decision, nil
		}
		i.abandon(ctx, a, err)

		if errors.Is(err, errReloaded) {
			continue
		}
		if errors.As(err, new(*signerError)) && !rekeyed {
			rekeyed = true
			i.parts.Rekey(ctx)
			continue
		}
		if len(req.keys) > 0 && (errors.Is(err, errRepeat) || errors.Is(err, ledger.ErrStale)) {
			continue
		}
		// A twin that ran meanwhile may be the very reason for the error.
		if first, _ := i.recall(ctx, req.keys); first != nil {
			return first, nil
		}
		i.noteRefusal(ctx, a, err, time.Since(started))
		return nil, &valuedError{err, a.intent.Cost()}
	}
}

// recall returns the result of an earlier request with one of these keys. One that has stopped
// half-way, as in a crash, is abandoned, which makes sure that it never goes on.
func (i *Interceptor) recall(ctx context.Context, keys []ledger.Key) (*ledger.Decision, error) {
	if len(keys) > 0 {
		_ = i.parts.Relay.SettleDoubts(ctx) // if the store still fails, so does what follows
	}
	for began := time.Now(); ; {
		first, err := i.parts.Ledger.Recall(ctx, keys...)
		if err != nil && !errors.As(err, new(*ledger.KeyReusedError)) {
			return nil, fmt.Errorf("cannot tell whether it was sent before, so ask again with the same key: %w", err)
		}
		if err != nil || first == nil || first.State != ledger.Reserved {
			return first, err
		}
		if time.Since(began) > twinPatience {
			if _, err := i.parts.Ledger.Abandon(ctx, first.ID, "a repeat of the request took over", common.Hash{}); err != nil {
				return nil, err
			}
			continue
		}
		select {
		case <-time.After(20 * time.Millisecond):
		case <-ctx.Done():
			return nil, fmt.Errorf("%w: ask again with that key", errRepeat)
		}
	}
}

// abandon gives back what a failed action had reserved. If it cannot, the relay does so later.
func (i *Interceptor) abandon(ctx context.Context, a *action, cause error) {
	if a.decision == nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), recordWithin)
	defer cancel()
	if _, err := i.parts.Ledger.Abandon(ctx, a.decision.ID, policy.Harmless(cause.Error()), common.Hash{}); err != nil {
		i.parts.Log.Warn("cannot refund a failed request yet", "id", a.decision.ID, "err", err)
	}
}

// denied turns the policy's answer into an error, where a nil *Denial would not be nil.
func denied(denial *policy.Denial) error {
	if denial == nil {
		return nil
	}
	return denial
}

func deny(limit, format string, args ...any) error {
	return &policy.Denial{Limit: limit, Reason: policy.Harmless(fmt.Sprintf(format, args...))}
}
