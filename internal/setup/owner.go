package setup

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/keys"
)

// Status is a wallet as its owner wants to see it.
type Status struct {
	Wallet
	Address      common.Address
	ChainID      uint64
	BalanceETH   decimal.Decimal
	PendingOwner common.Address // zero unless a handover waits to be accepted

	twoStep bool
}

// Status reads the wallet on one chain. It needs no key.
func (s *Site) Status(ctx context.Context, chainID uint64) (Status, error) {
	chain, err := s.chain(chainID)
	if err != nil {
		return Status{}, err
	}
	node, err := s.connect(ctx, chain)
	if err != nil {
		return Status{}, err
	}
	defer node.Close()
	return readStatus(ctx, node, chain)
}

func readStatus(ctx context.Context, node Node, chain config.Chain) (Status, error) {
	address := chain.Rules.Wallet
	wallet, err := readWallet(ctx, node, address)
	if err != nil {
		return Status{}, err
	}
	var balance hexutil.Big
	var pending hexutil.Bytes
	if err := readAll(ctx, node, []rpc.BatchElem{
		{Method: "eth_getBalance", Args: []any{address, "latest"}, Result: &balance},
		view(address, walletABI.PackPendingOwner(), &pending),
	}); err != nil {
		return Status{}, fromNode("read wallet "+address.Hex(), err)
	}
	return Status{wallet, address, chain.ID, ether(balance.ToInt()), common.BytesToAddress(pending), isWord(pending)}, nil
}

// Action is something that only the wallet's owner, or its next owner, can do.
type Action struct {
	function  string
	arguments []common.Address
	data      []byte
}

// Pause stops every permit and signature on chain.
func Pause() Action { return Action{"pause", nil, walletABI.PackPause()} }

// Unpause undoes Pause.
func Unpause() Action { return Action{"unpause", nil, walletABI.PackUnpause()} }

// Withdraw takes out all ETH.
func Withdraw(to common.Address) Action {
	return Action{"withdraw", []common.Address{to}, walletABI.PackWithdraw(to)}
}

// WithdrawToken takes out all of one ERC-20 token.
func WithdrawToken(token, to common.Address) Action {
	return Action{"withdrawToken", []common.Address{token, to}, walletABI.PackWithdrawToken(token, to)}
}

// SetSigner makes the wallet trust another key.
func SetSigner(signer common.Address) Action {
	return Action{"setSigner", []common.Address{signer}, walletABI.PackSetSigner(signer)}
}

// TransferOwnership offers the wallet to a new owner.
func TransferOwnership(to common.Address) Action {
	return Action{"transferOwnership", []common.Address{to}, walletABI.PackTransferOwnership(to)}
}

// AcceptOwnership is the new owner's answer to TransferOwnership.
func AcceptOwnership() Action { return Action{"acceptOwnership", nil, walletABI.PackAcceptOwnership()} }

func (a Action) String() string {
	arguments := make([]string, len(a.arguments))
	for i, address := range a.arguments {
		arguments[i] = address.Hex()
	}
	return a.function + "(" + strings.Join(arguments, ", ") + ")"
}

// caller returns who must send the action, or why nobody should.
func (a Action) caller(w Status) (common.Address, error) {
	var refusal string
	switch {
	case strings.HasSuffix(a.function, "Ownership") && !w.twoStep:
		refusal = "this wallet has no two-step handover"
	case a.function == "acceptOwnership" && w.PendingOwner == common.Address{}:
		refusal = "no handover is waiting; the owner starts one with `fishnet-rpc wallet transfer-ownership`"
	case a.function == "acceptOwnership":
		return w.PendingOwner, nil
	case a.function == "transferOwnership" && a.arguments[0] == w.Signer,
		a.function == "setSigner" && a.arguments[0] == w.Owner:
		refusal = "the owner and the signer must be different keys, so that one can replace the other"
	default:
		return w.Owner, nil
	}
	return common.Address{}, fmt.Errorf("%s: %s", a, refusal)
}

// OwnerCall is an action as a transaction with no value.
type OwnerCall struct {
	ChainID  uint64
	From, To common.Address // From is zero if Untried is set
	Data     []byte
	Untried  error       // why no node could try the call
	TxHash   common.Hash // set once it is mined
}

// Act tries an action against the wallet and, given the URI of the owner's key, sends it. Without
// one it only returns the call, even when no node answers: that may be when it is needed most.
// With several chains, chainID must name one.
func (s *Site) Act(ctx context.Context, chainID uint64, action Action, ownerKey string) (OwnerCall, error) {
	if chainID == 0 && len(s.Config.Chains) > 1 {
		return OwnerCall{}, errors.New("each chain has a wallet of its own; name one with --chain")
	}
	chain, err := s.chain(chainID)
	if err != nil {
		return OwnerCall{}, err
	}
	call := OwnerCall{ChainID: chain.ID, To: chain.Rules.Wallet, Data: action.data}
	if call.To == (common.Address{}) {
		return OwnerCall{}, errNotDeployed
	}
	for _, address := range action.arguments {
		if address == (common.Address{}) || address == call.To {
			return OwnerCall{}, fmt.Errorf("%s: name an address other than zero and the wallet itself", action)
		}
	}
	node, err := s.connect(ctx, chain)
	if err != nil && ownerKey == "" {
		call.Untried = err
		return call, nil
	} else if err != nil {
		return OwnerCall{}, err
	}
	defer node.Close()
	if call.From, err = rehearse(ctx, node, chain, action); err != nil || ownerKey == "" {
		return call, err
	}

	// The URI comes from the command line, so its paths start at the working directory.
	key, err := keys.Open(ctx, ownerKey, keys.Env{Dir: ".", Vault: s.vault.Get})
	if err != nil {
		return call, fmt.Errorf("--owner-key: %w", err)
	}
	defer key.Close()
	if key.Address() != call.From {
		return call, fmt.Errorf("--owner-key is the key of %s, but only %s can call %s", key.Address(), call.From, action)
	}
	chain.Relay.MaxFeeGwei = decimal.Zero // the relayer's ceiling must not hold up a pause
	from := sender{node, chain, key, "owner", s.Sent}
	tx, err := from.sign(ctx, &call.To, call.Data)
	if err != nil {
		return call, err
	}
	if err := from.mine(ctx, tx); err != nil {
		return call, err
	}
	call.TxHash = tx.Hash()
	return call, nil
}

// rehearse runs the action as an eth_call, and returns who must send it.
func rehearse(ctx context.Context, node Node, chain config.Chain, action Action) (common.Address, error) {
	status, err := readStatus(ctx, node, chain)
	if err != nil {
		return common.Address{}, err
	}
	from, err := action.caller(status)
	if err != nil {
		return from, err
	}
	call := map[string]any{"from": from, "to": status.Address, "data": hexutil.Bytes(action.data)}
	if err := node.CallContext(ctx, new(any), "eth_call", call, "latest"); isRevert(err) {
		return from, fromNode(action.String()+" would revert, so check its addresses and that this wallet has the function", err)
	} else if err != nil {
		return from, fromNode("try "+action.String(), err)
	}
	return from, nil
}
