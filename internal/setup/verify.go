package setup

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/common/math"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/ethereum/go-ethereum/signer/core/apitypes"

	"github.com/fishnet-rpc/fishnet/contracts"
)

// Node is a connection to one chain.
type Node interface {
	CallContext(ctx context.Context, result any, method string, args ...any) error
	BatchCallContext(ctx context.Context, batch []rpc.BatchElem) error
}

// The ways in which a wallet can fail VerifyWallet. Any other error is the node's, and may pass.
var (
	ErrNoWallet       = errors.New("there is no wallet")
	ErrNotFishnet     = errors.New("not a Fishnet wallet")
	ErrSignerMismatch = errors.New("the wallet trusts another signer")
)

var errNotDeployed = fmt.Errorf("%w: verifying_contract is not set; run `fishnet-rpc deploy --owner ADDRESS`", ErrNoWallet)

// Wallet is the state of a deployed wallet.
type Wallet struct {
	Batches    bool // it has executeBatch
	Signatures bool // it has ERC-1271
	Paused     bool
	Owner      common.Address
	Signer     common.Address
}

var (
	walletABI = contracts.NewFishnetWallet()

	batchInterface     = [4]byte(walletABI.PackExecuteBatch(nil, nil))
	signatureInterface = [4]byte{0x16, 0x26, 0xba, 0x7e}
	noInterface        = [4]byte{0xff, 0xff, 0xff, 0xff}
)

// VerifyWallet checks that wallet is a Fishnet wallet on the node's chain, and that it trusts
// signer. With ErrSignerMismatch, the Wallet is still filled in.
func VerifyWallet(ctx context.Context, node Node, wallet, signer common.Address) (Wallet, error) {
	state, err := readWallet(ctx, node, wallet)
	if err == nil && state.Signer != signer {
		err = fmt.Errorf("%w: wallet %s has %s, but keys.signer is %s; restore that key, or have the owner run `fishnet-rpc wallet set-signer %s`",
			ErrSignerMismatch, wallet, state.Signer, signer, signer)
	}
	return state, err
}

// readWallet takes one round trip.
func readWallet(ctx context.Context, node Node, wallet common.Address) (Wallet, error) {
	if wallet == (common.Address{}) {
		return Wallet{}, errNotDeployed
	}
	var (
		chainID                          hexutil.Big
		code                             hexutil.Bytes
		domain, signer, owner, paused    hexutil.Bytes
		batches, signatures, alwaysAgree hexutil.Bytes
	)
	batch := []rpc.BatchElem{
		{Method: "eth_chainId", Result: &chainID},
		{Method: "eth_getCode", Args: []any{wallet, "latest"}, Result: &code},
		view(wallet, walletABI.PackDOMAINSEPARATOR(), &domain),
		view(wallet, walletABI.PackFishnetSigner(), &signer),
		view(wallet, walletABI.PackOwner(), &owner),
		view(wallet, walletABI.PackPaused(), &paused),
		view(wallet, walletABI.PackSupportsInterface(batchInterface), &batches),
		view(wallet, walletABI.PackSupportsInterface(signatureInterface), &signatures),
		view(wallet, walletABI.PackSupportsInterface(noInterface), &alwaysAgree),
	}
	if err := readAll(ctx, node, batch); err != nil {
		return Wallet{}, fromNode("read wallet "+wallet.Hex(), err)
	}
	if len(code) == 0 {
		return Wallet{}, fmt.Errorf("%w: %s has no code on chain %s; correct verifying_contract, or remove it and run `fishnet-rpc deploy --owner ADDRESS`",
			ErrNoWallet, wallet, chainID.ToInt())
	}
	want, err := domainSeparator(chainID.ToInt(), wallet)
	if err != nil {
		return Wallet{}, err
	}
	if !isWord(domain) || common.Hash(domain) != want {
		return Wallet{}, fmt.Errorf("%s is %w: its domain separator is not Fishnet's for chain %s and this address; correct verifying_contract",
			wallet, ErrNotFishnet, chainID.ToInt())
	}
	if !isWord(signer) || !isWord(owner) || !isWord(paused) {
		return Wallet{}, fmt.Errorf("%s is %w: it lacks fishnetSigner(), owner() or paused(); correct verifying_contract", wallet, ErrNotFishnet)
	}
	// ERC-165 has a contract deny 0xffffffff, which exposes a fallback that agrees to everything.
	erc165 := isWord(alwaysAgree) && !isTrue(alwaysAgree)
	return Wallet{
		Batches:    erc165 && isTrue(batches),
		Signatures: erc165 && isTrue(signatures),
		Paused:     isTrue(paused),
		Owner:      common.BytesToAddress(owner),
		Signer:     common.BytesToAddress(signer),
	}, nil
}

func domainSeparator(chainID *big.Int, wallet common.Address) (common.Hash, error) {
	typed := apitypes.TypedData{
		Types: apitypes.Types{"EIP712Domain": {
			{Name: "name", Type: "string"}, {Name: "version", Type: "string"},
			{Name: "chainId", Type: "uint256"}, {Name: "verifyingContract", Type: "address"},
		}},
		Domain: apitypes.TypedDataDomain{
			Name: "Fishnet", Version: "1", ChainId: (*math.HexOrDecimal256)(chainID), VerifyingContract: wallet.Hex(),
		},
	}
	hash, err := typed.HashStruct("EIP712Domain", typed.Domain.Map())
	return common.BytesToHash(hash), err
}

func view(contract common.Address, data []byte, result *hexutil.Bytes) rpc.BatchElem {
	call := map[string]any{"to": contract, "data": hexutil.Bytes(data)}
	return rpc.BatchElem{Method: "eth_call", Args: []any{call, "latest"}, Result: result}
}

// readAll runs a batch. A view that reverts is left empty; any other failure fails the whole, so
// that a busy node is never mistaken for a wallet without a feature.
func readAll(ctx context.Context, node Node, batch []rpc.BatchElem) error {
	if err := node.BatchCallContext(ctx, batch); err != nil {
		return err
	}
	for _, call := range batch {
		if call.Error != nil && (call.Method != "eth_call" || !isRevert(call.Error)) {
			return call.Error
		}
	}
	return nil
}

func isRevert(err error) bool {
	var answer rpc.Error
	if !errors.As(err, &answer) {
		return false
	}
	text := strings.ToLower(answer.Error())
	return answer.ErrorCode() == 3 || strings.Contains(text, "revert") || strings.Contains(text, "opcode") ||
		strings.Contains(text, "vm execution error")
}

func isWord(answer []byte) bool { return len(answer) == common.HashLength }

func isTrue(answer []byte) bool { return isWord(answer) && common.Hash(answer) == common.Hash{31: 1} }
