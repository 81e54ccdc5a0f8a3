package rpcproxy

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// passage is how a method gets to a node.
type passage int

const (
	closed      passage = iota // it does not
	anyNode                    // a read
	broadcast                  // a signed transaction: ordered and never retried, like a Send
	makesFilter                // its result names state on the node that answered
	usesFilter
	subscribes
	unsubscribes
)

var standardMethods = map[passage]string{
	anyNode: `web3_clientVersion web3_sha3 net_version net_listening net_peerCount
		eth_chainId eth_protocolVersion eth_syncing eth_config eth_mining eth_hashrate eth_blockNumber
		eth_gasPrice eth_maxPriorityFeePerGas eth_feeHistory eth_blobBaseFee
		eth_getBalance eth_getCode eth_getStorageAt eth_getProof eth_getTransactionCount eth_getAccount eth_getAccountInfo
		eth_call eth_estimateGas eth_createAccessList eth_simulateV1 eth_getLogs
		eth_getBlockByHash eth_getBlockByNumber eth_getHeaderByHash eth_getHeaderByNumber eth_getBlockReceipts
		eth_getBlockTransactionCountByHash eth_getBlockTransactionCountByNumber
		eth_getUncleByBlockHashAndIndex eth_getUncleByBlockNumberAndIndex eth_getUncleCountByBlockHash eth_getUncleCountByBlockNumber
		eth_getTransactionByHash eth_getTransactionByBlockHashAndIndex eth_getTransactionByBlockNumberAndIndex eth_getTransactionReceipt
		eth_getRawTransactionByHash eth_getRawTransactionByBlockHashAndIndex eth_getRawTransactionByBlockNumberAndIndex`,
	broadcast:    `eth_sendRawTransaction`,
	makesFilter:  `eth_newFilter eth_newBlockFilter eth_newPendingTransactionFilter`,
	usesFilter:   `eth_getFilterChanges eth_getFilterLogs eth_uninstallFilter`,
	subscribes:   `eth_subscribe`,
	unsubscribes: `eth_unsubscribe`,
}

var (
	methodName = regexp.MustCompile(`^[A-Za-z0-9]+_[A-Za-z0-9_]+$`)

	// forbiddenNamespaces hold a node's keys, or change the node.
	forbiddenNamespaces = strings.Fields(`personal account wallet clef admin miner engine clique db shh les
		anvil evm hardhat ganache buidler dev test testing sandbox tenderly parity`)
	// forbiddenVerbs begin the names, in any namespace, of methods that sign, send or change something.
	forbiddenVerbs = strings.Fields(`send resend sign submit fill cancel set add remove delete drop clear reset
		import export start stop mine impersonate unlock lock decrypt accounts requestaccounts subscribe unsubscribe`)
	// debugReads are the only part of debug_ that may be opened: the rest rewinds the chain or writes files.
	debugReads = regexp.MustCompile(`^(trace(call|callmany|transaction|block|blockbyhash|blockbynumber)|get[a-z]+|storagerangeat|accountrange|executionwitness)$`)
)

func forbidden(method string) bool {
	namespace, name, _ := strings.Cut(strings.ToLower(method), "_")
	if namespace == "debug" {
		return !debugReads.MatchString(name)
	}
	return slices.Contains(forbiddenNamespaces, namespace) ||
		slices.ContainsFunc(forbiddenVerbs, func(verb string) bool { return strings.HasPrefix(name, verb) })
}

func newMethodTable(extra []string) (map[string]passage, error) {
	table := map[string]passage{}
	for way, names := range standardMethods {
		for name := range strings.FieldsSeq(names) {
			table[name] = way
		}
	}
	for _, name := range extra {
		switch {
		case table[name] != closed:
		case !methodName.MatchString(name):
			return nil, fmt.Errorf("extra_methods: %q is not a method name: list each in full, as in \"debug_traceCall\"", name)
		case forbidden(name):
			return nil, fmt.Errorf("extra_methods: %q could make the node sign, send or change itself, so it cannot be allowed: remove it", name)
		default:
			table[name] = anyNode
		}
	}
	return table, nil
}
