package reconcile

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// Span is a range of blocks, both ends included. A nil From is the wallet's deployment, and a nil To
// is the newest block.
type Span struct{ From, To *uint64 }

// Report is the comparison for one wallet.
type Report struct {
	ChainID   uint64         `json:"chain_id"`
	Wallet    common.Address `json:"wallet"`
	FromBlock uint64         `json:"from_block"`
	ToBlock   uint64         `json:"to_block"`
	// SinceLedger means that the node could not date the deployment, so FromBlock is where the ledger begins.
	SinceLedger bool      `json:"since_ledger"`
	Executions  int       `json:"executions"`
	Matched     int       `json:"matched"`
	Findings    []Finding `json:"findings"`
}

// Err says what the findings mean, or is nil if none is a difference.
func (r Report) Err() error {
	switch {
	case slices.ContainsFunc(r.Findings, Finding.Foreign):
		return fmt.Errorf("the wallet on chain %d executed what the records do not allow. Unless records were lost, as in a restore, "+
			"the signer's key is stolen: run `fishnet-rpc wallet pause`, then `fishnet-rpc wallet set-signer`", r.ChainID)
	case slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.Kind == Missing }):
		return fmt.Errorf("chain %d lacks executions that are on record: try another node, in case this one has pruned its logs", r.ChainID)
	}
	return nil
}

// Run compares the ledger with the wallet's events in span, both ways. It changes nothing.
func Run(ctx context.Context, o Options, span Span) (Report, error) {
	report := Report{ChainID: o.ChainID, Wallet: o.Wallet(), Findings: []Finding{}}
	// The ledger is read before the head, so that what it shows as executed is within reach.
	expected, firstKnown, err := recorded(ctx, o, report.Wallet)
	if err != nil {
		return report, err
	}
	if err := report.cover(ctx, o.Node, span, firstKnown); err != nil {
		return report, err
	}

	err = newPager(o.Node).each(ctx, report.Wallet, report.FromBlock, report.ToBlock, func(events page) error {
		for _, e := range events.executions {
			finding, err := judge(ctx, o.Node, o.Ledger, o.ChainID, e)
			if err != nil {
				return err
			}
			if report.Executions++; finding == nil {
				report.Matched++
			} else {
				report.Findings = append(report.Findings, *finding)
			}
			if e.Nonce.IsUint64() {
				delete(expected, e.Nonce.Uint64())
			}
		}
		return nil
	})
	if err != nil {
		return report, err
	}

	for _, nonce := range slices.Sorted(maps.Keys(expected)) {
		x := expected[nonce]
		due := x.block >= report.FromBlock && x.block <= report.ToBlock
		if x.block == 0 { // only its nonce was seen to be used, some time after it was signed
			due = x.signedAt >= report.FromBlock && span.To == nil
		}
		if due {
			report.Findings = append(report.Findings, Finding{
				Kind: Missing, Nonce: strconv.FormatUint(nonce, 10), Block: x.block, TxHash: x.tx, Decision: x.decision,
				Detail: fmt.Sprintf("decision %d is recorded as executed, but the wallet has no event with its nonce %d", x.decision, nonce),
			})
		}
	}
	return report, nil
}

// expectation is a permit that the ledger shows as executed.
type expectation struct {
	decision, signedAt, block uint64
	tx                        common.Hash
}

const never = math.MaxUint64

// recorded returns the executed permits by nonce, and the first block that the store knows of.
func recorded(ctx context.Context, o Options, wallet common.Address) (expected map[uint64]expectation, first uint64, err error) {
	watched := cursor{Start: never}
	err = o.Store.View(ctx, func(r kv.Reader) error {
		_, err := kv.GetJSON(r, cursorKey(o.ChainID, wallet), &watched)
		return err
	})
	expected, first = map[uint64]expectation{}, watched.Start
	query := ledger.Query{Limit: 1000, Match: func(d *ledger.Decision) bool {
		return d.ChainID == o.ChainID && d.Wallet == wallet && d.Grant.Nonce != 0
	}}
	for err == nil {
		var page []*ledger.Decision
		page, query.Before, err = o.Ledger.List(ctx, query)
		for _, d := range page {
			if first = min(first, d.Grant.FromBlock); d.State == ledger.Executed {
				expected[d.Grant.Nonce] = expectation{d.ID, d.Grant.FromBlock, d.Verdict.Block, d.Verdict.TxHash}
			}
		}
		if query.Before == 0 {
			break
		}
	}
	return expected, first, err
}

// cover settles which blocks the report is about.
func (r *Report) cover(ctx context.Context, node Node, span Span, firstKnown uint64) error {
	newest, err := head(ctx, node)
	if err != nil {
		return err
	}
	// Without this, a wrong address or a node that is still syncing would pass for a clean wallet.
	if exists, err := hasCode(ctx, node, r.Wallet, "latest"); err != nil {
		return fmt.Errorf("read the wallet's code: %w", err)
	} else if !exists {
		return fmt.Errorf("there is no contract at %s as of block %d: check verifying_contract and the node", r.Wallet, newest)
	}
	if r.ToBlock = newest; span.To != nil {
		r.ToBlock = min(*span.To, newest)
	}
	if span.From != nil {
		r.FromBlock = *span.From
	} else if r.FromBlock, err = deployment(ctx, node, r.Wallet, newest); err != nil {
		if firstKnown == never {
			return errors.New("the node keeps too little history to date the wallet, and the ledger has no record of it: give --from-block")
		}
		r.FromBlock, r.SinceLedger = firstKnown, true
	}
	if r.FromBlock > r.ToBlock {
		return fmt.Errorf("there are no blocks from %d to %d: the newest is %d", r.FromBlock, r.ToBlock, newest)
	}
	return nil
}

// deployment searches for the first block in which the wallet has code. That takes an archive node.
func deployment(ctx context.Context, node Node, wallet common.Address, newest uint64) (uint64, error) {
	low, high := uint64(0), newest
	for low < high {
		middle := low + (high-low)/2
		switch exists, err := hasCode(ctx, node, wallet, hexutil.Uint64(middle)); {
		case err != nil:
			return 0, err
		case exists:
			high = middle
		default:
			low = middle + 1
		}
	}
	return low, nil
}

func hasCode(ctx context.Context, node Node, account common.Address, block any) (bool, error) {
	var code hexutil.Bytes
	err := node.CallContext(ctx, &code, "eth_getCode", account, block)
	return len(code) > 0, err
}
