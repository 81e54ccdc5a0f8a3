package interceptor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/ethereum/go-ethereum/accounts/abi"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/rpcproxy"
)

const (
	codeReverted = 3
	// codeRejected is the one code on which no client sends again.
	codeRejected      = -32003
	codeUnavailable   = -32002
	codeNotSupported  = -32004
	codeInvalidParams = -32602
	codeInternal      = -32603
)

// codedError is a refusal that comes with its own JSON-RPC code.
type codedError struct {
	code    int
	message string
}

func (e *codedError) Error() string { return e.message }

func coded(code int, format string, args ...any) error {
	return &codedError{code, fmt.Sprintf(format, args...)}
}

func invalid(format string, args ...any) error {
	return coded(codeInvalidParams, format, args...)
}

// valuedError carries what a refused action would have cost, or nil if that is not known.
type valuedError struct {
	error
	cost *json.Number
}

func (e *valuedError) Unwrap() error { return e.error }

// revertError means that the call would fail on chain.
type revertError struct {
	data   []byte
	reason string
}

func (e *revertError) Error() string {
	reason := e.reason // the simulator's own words
	if text, err := abi.UnpackRevert(e.data); err == nil {
		reason = policy.Harmless(text)
	}
	switch {
	case reason == "":
		return "execution reverted"
	case strings.HasPrefix(reason, "reverted "):
		return "execution " + reason
	}
	return "execution reverted: " + reason
}

// signerError means that the wallet would refuse our signatures.
type signerError struct{ trusted, ours common.Address }

func (e *signerError) Error() string {
	return fmt.Sprintf("the wallet's signer is %s, but the key under [keys] is %s; the operator must configure the new key", e.trusted, e.ours)
}

// explain words an error other than a denial or a revert. Parts of it may come from a node.
func explain(err error) string {
	switch {
	case errors.As(err, new(*ledger.KeyReusedError)):
		return "Idempotency-Key: " + err.Error()
	case errors.Is(err, context.DeadlineExceeded):
		return policy.Harmless(fmt.Sprintf("no decision within %s (%v)", decideWithin, err))
	}
	return policy.Harmless(err.Error())
}

// refuse words the failure of a request that would have changed something.
func refuse(err error) rpcproxy.Reply {
	var denial *policy.Denial
	var revert *revertError
	var own *codedError
	switch {
	case errors.As(err, &denial):
		data := map[string]any{"limit": denial.Limit, "reason": denial.Reason, "cost_usd": nil}
		if valued := (*valuedError)(nil); errors.As(err, &valued) {
			data["cost_usd"] = valued.cost
		}
		if denial.RetryAfter > 0 {
			data["retry_after_seconds"] = int64(denial.RetryAfter.Seconds())
		}
		if held := (*heldError)(nil); errors.As(err, &held) {
			data["approval_id"] = held.id
		}
		return failure(codeRejected, "fishnet denied: "+denial.Reason, data)
	case errors.As(err, &revert):
		return failure(codeReverted, revert.Error(), hexutil.Bytes(revert.data))
	case errors.As(err, &own):
		return failure(own.code, "fishnet: "+policy.Harmless(own.message), nil)
	}
	reason := explain(err)
	return failure(codeRejected, "fishnet did not send this: "+reason, map[string]any{"reason": reason})
}

// readFailure words the failure of a read, which a client may try again.
func readFailure(err error) rpcproxy.Reply {
	if errors.As(err, new(*codedError)) {
		return refuse(err)
	}
	return failure(codeInternal, "fishnet: "+explain(err), nil)
}

func failure(code int, message string, data any) rpcproxy.Reply {
	return rpcproxy.Reply{Err: &rpcproxy.Error{Code: code, Message: message, Data: data}}
}
