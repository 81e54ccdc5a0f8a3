package simulate

import (
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/params"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

func topic(signature string) common.Hash { return crypto.Keccak256Hash([]byte(signature)) }

var (
	topicTransfer        = topic("Transfer(address,address,uint256)")
	topicApproval        = topic("Approval(address,address,uint256)")
	topicApprovalForAll  = topic("ApprovalForAll(address,address,bool)")
	topicDeposit         = topic("Deposit(address,uint256)")
	topicWithdrawal      = topic("Withdrawal(address,uint256)")
	topicTransferSingle  = topic("TransferSingle(address,address,address,uint256,uint256)")
	topicTransferBatch   = topic("TransferBatch(address,address,address,uint256[],uint256[])")
	topicPermit2Approval = topic("Approval(address,address,address,uint160,uint48)")
	topicPermit2Permit   = topic("Permit(address,address,address,uint160,uint48,uint48)")
)

type logEntry struct {
	Address common.Address
	Topics  []common.Hash
	Data    hexutil.Bytes
}

func (l logEntry) is(signature common.Hash, topics int) bool {
	return len(l.Topics) == topics && l.Topics[0] == signature
}

func (l logEntry) party(i int) common.Address { return common.BytesToAddress(l.Topics[i][:]) }

// word returns the i-th word of the data, or zero when the data is shorter.
func (l logEntry) word(i int) *big.Int {
	if len(l.Data) < 32*(i+1) {
		return new(big.Int)
	}
	return new(big.Int).SetBytes(l.Data[32*i : 32*(i+1)])
}

// events is what the logs of the measured calls say about the wallet.
type events struct {
	tokens, spenders []common.Address // to be read by the probe

	outflow    map[common.Address]*big.Int // net, by ERC-20 Transfer logs
	allowances []decode.Approval           // ERC-20 Approval logs in order, whether they rise or fall
	grants     []decode.Approval           // NFT and Permit2 approvals, which are never echoes of a spend
	nfts       []decode.NFT                // those that left
	byID       map[common.Address]bool     // tokens that logged an ERC-721 Transfer
}

func (e *events) add(l logEntry, w *watch) {
	if l.Address == decode.Native || l.Address == params.SystemAddress {
		return // ETH is measured by balance alone
	}
	switch {
	case l.is(topicTransfer, 3), l.is(topicTransfer, 4):
		e.addTransfer(l, w)
	case l.is(topicDeposit, 2), l.is(topicWithdrawal, 2):
		if l.party(1) == w.Wallet {
			e.note(l.Address, w)
		}
	case l.is(topicTransferSingle, 4), l.is(topicTransferBatch, 4):
		if l.party(2) == w.Wallet && l.party(3) != w.Wallet {
			e.addMultiTransfer(l)
		}
	case len(l.Topics) >= 3 && l.party(1) == w.Wallet:
		e.addApproval(l, w)
	}
}

// note records a token. The list stops growing just past its limit, which widen then reports.
func (e *events) note(token common.Address, w *watch) {
	if len(e.tokens) <= w.asked+maxFound {
		e.tokens = union(e.tokens, token)
	}
}

func (e *events) addTransfer(l logEntry, w *watch) {
	out, in, byID := l.party(1) == w.Wallet, l.party(2) == w.Wallet, len(l.Topics) == 4
	if !out && !in {
		if !byID && slices.Contains(w.Receivers, l.party(2)) {
			e.note(l.Address, w)
		}
		return
	}
	if e.outflow == nil {
		e.outflow, e.byID = map[common.Address]*big.Int{}, map[common.Address]bool{}
	}
	if byID {
		e.byID[l.Address] = true
		if !in {
			e.nfts = append(e.nfts, decode.NFT{Token: l.Address, ID: l.Topics[3].Big()})
		}
		return
	}
	e.note(l.Address, w)
	if e.outflow[l.Address] == nil {
		e.outflow[l.Address] = new(big.Int)
	}
	if net := e.outflow[l.Address]; !in {
		net.Add(net, l.word(0))
	} else if !out {
		net.Sub(net, l.word(0))
	}
}

func (e *events) addMultiTransfer(l logEntry) {
	if l.Topics[0] == topicTransferSingle {
		if l.word(1).Sign() > 0 {
			e.nfts = append(e.nfts, decode.NFT{Token: l.Address, ID: l.word(0)})
		}
		return
	}
	// Two offsets, then the ids' length and the ids. Any other layout still counts, without an id.
	count := l.word(2)
	if l.word(0).Cmp(big.NewInt(64)) != 0 || count.Cmp(big.NewInt(int64(len(l.Data)/32-3))) > 0 {
		e.nfts = append(e.nfts, decode.NFT{Token: l.Address})
		return
	}
	for i := range int(count.Int64()) {
		e.nfts = append(e.nfts, decode.NFT{Token: l.Address, ID: l.word(3 + i)})
	}
}

// addApproval takes a log whose first party is the wallet.
func (e *events) addApproval(l logEntry, w *watch) {
	amount := l.word(0)
	switch {
	case l.is(topicApproval, 3):
		e.note(l.Address, w)
		if len(e.spenders) <= maxFound {
			e.spenders = union(e.spenders, l.party(2))
		}
		e.allowances = append(e.allowances, allowance(l.Address, l.party(2), amount))
	case l.is(topicApproval, 4):
		if l.party(2) != (common.Address{}) { // many NFTs log the clearing of an approval on each transfer
			e.grants = append(e.grants, decode.Approval{Token: l.Address, Spender: l.party(2)})
		}
	case l.is(topicApprovalForAll, 3):
		e.grants = append(e.grants, operator(l.Address, l.party(2), amount.Sign() != 0))
	case l.is(topicPermit2Approval, 4), l.is(topicPermit2Permit, 4):
		e.grants = append(e.grants, allowance(l.party(2), l.party(3), amount))
	}
}

// allowance counts as unlimited from Permit2's maximum, 2^160 - 1, upwards.
func allowance(token, spender common.Address, amount *big.Int) decode.Approval {
	return decode.Approval{Token: token, Spender: spender, Raw: amount, Unlimited: amount.BitLen() >= 160, Revokes: amount.Sign() == 0}
}

func operator(token, spender common.Address, approved bool) decode.Approval {
	return decode.Approval{Token: token, Spender: spender, Unlimited: approved, Revokes: !approved}
}
