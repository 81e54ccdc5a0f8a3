package decode

import (
	"math/big"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/math"
)

// anyToken reads the ERC-20, ERC-721 and ERC-1155 functions, at any address with no decoder of its
// own. What is spent is always the called contract's own token. So a contract that only shares a
// selector yields an asset with no price, never a known one.
type anyToken struct{}

func (anyToken) decode(r *reading) {
	if r.To == Native || r.To == nobody {
		r.unknown("%s is not a token contract", r.To)
		return
	}
	switch selector, in := split(r.Data); selector {
	case 0xa9059cbb: // transfer(address,uint256)
		r.describe("ERC-20", "transfer")
		r.spend(r.To, in.uint256(1))
		r.transferTo(in.address(0))
	case 0x23b872dd: // transferFrom(address,address,uint256)
		from, to, number := in.address(0), in.address(1), in.uint256(2)
		if r.targetIsNFT() {
			r.describe("ERC-721", "transfer")
			r.transferNFT(from, to, number)
			return
		}
		r.describe("ERC-20", "transfer")
		r.transferFrom(r.To, from, to, number)
	case 0x095ea7b3: // approve(address,uint256)
		spender, number := in.address(0), in.uint256(1)
		if r.targetIsNFT() {
			// The number is an id, so 0 is no revocation.
			r.describe("ERC-721", "approve")
			r.effects.Approvals = []Approval{{Token: r.To, Spender: spender, Revokes: spender == nobody}}
			return
		}
		r.describe("ERC-20", "approve")
		r.approve(r.To, spender, number)
	case 0x39509351: // increaseAllowance(address,uint256)
		r.describe("ERC-20", "approve")
		added := in.uint256(1)
		r.effects.Approvals = []Approval{{Token: r.To, Spender: in.address(0), Raw: added, Unlimited: isUnlimited(added)}}
	case 0xa457c2d7: // decreaseAllowance(address,uint256)
		r.describe("ERC-20", "approve")
		in.need(2)
		r.approve(r.To, in.address(0), new(big.Int))
	case 0xd505accf: // permit(address,address,uint256,uint256,uint8,bytes32,bytes32)
		r.describe("ERC-20", "approve")
		r.permit(r.To, in)
	case 0x8fcbaf0c: // permit(address,address,uint256,uint256,bool,uint8,bytes32,bytes32)
		r.describe("ERC-20", "approve")
		r.daiPermit(r.To, in)
	case 0xa22cb465: // setApprovalForAll(address,bool)
		r.describe("NFT", "approve")
		r.approveAll(r.To, in.address(0), in.bool(1))
	case 0x42842e0e, 0xb88d4fde: // safeTransferFrom(address,address,uint256), and with bytes
		r.describe("ERC-721", "transfer")
		r.transferNFT(in.address(0), in.address(1), in.uint256(2))
	case 0xf242432a: // safeTransferFrom(address,address,uint256,uint256,bytes)
		r.describe("ERC-1155", "transfer")
		in.bytes(4)
		r.transferNFT(in.address(0), in.address(1), in.uint256(2))
	case 0x2eb2c2d6: // safeBatchTransferFrom(address,address,uint256[],uint256[],bytes)
		r.describe("ERC-1155", "transfer")
		ids, n := in.list(2)
		if _, amounts := in.list(3); amounts != n {
			malformed("a batch has %d ids and %d amounts", n, amounts)
		}
		for i := range n {
			r.transferNFT(in.address(0), in.address(1), ids.uint256(i))
		}
	default:
		r.unknownFunction(r.To.Hex(), r.Data)
	}
}

// targetIsNFT tells ERC-721 from ERC-20, which share transferFrom and approve.
func (r *reading) targetIsNFT() bool {
	const supportsInterface = 0x01ffc9a7
	erc721 := common.Hash{0x80, 0xac, 0x58, 0xcd}
	if r.To == r.registry.wrapped {
		return false
	}
	return common.BytesToHash(r.ask(r.To, supportsInterface, erc721)) == common.Hash{31: 1}
}

// collects is true of a transfer that only brings someone else's tokens into the wallet. Any other
// transfer from a third party counts as the wallet's own: it spends an allowance given to the
// wallet, most likely by its owner.
func (r *reading) collects(from, to common.Address) bool {
	return from != r.wallet && to == r.wallet
}

func (r *reading) transferFrom(token, from, to common.Address, raw *big.Int) {
	if r.collects(from, to) {
		r.effects.Action = "collect"
		return
	}
	r.spend(token, raw)
	r.transferTo(to)
}

func (r *reading) transferNFT(from, to common.Address, id *big.Int) {
	if r.collects(from, to) {
		r.effects.Action = "collect"
		return
	}
	r.effects.NFTs = append(r.effects.NFTs, NFT{Token: r.To, ID: id})
	r.transferTo(to)
}

// permit reads the arguments of an EIP-2612 permit.
func (r *reading) permit(token common.Address, in args) {
	in.need(7)
	if in.address(0) == r.wallet {
		r.approve(token, in.address(1), in.uint256(2))
	}
}

// daiPermit reads the arguments of DAI's permit, which is for everything or nothing.
func (r *reading) daiPermit(token common.Address, in args) {
	in.need(8)
	switch {
	case in.address(0) != r.wallet:
	case in.bool(4):
		r.approveUnlimited(token, in.address(1))
	default:
		r.approve(token, in.address(1), new(big.Int))
	}
}

func (r *reading) approveUnlimited(token, spender common.Address) {
	r.approve(token, spender, new(big.Int).Set(math.MaxBig256))
}
