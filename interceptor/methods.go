package interceptor

import (
	"context"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/rpcproxy"
)

type method struct {
	role   rpcproxy.Role
	handle func(*Interceptor, context.Context, rpcproxy.Request) rpcproxy.Reply
}

var methods = map[string]method{
	"eth_accounts":        {rpcproxy.Read, (*Interceptor).accounts},
	"eth_requestAccounts": {rpcproxy.Read, (*Interceptor).accounts},

	"eth_sendTransaction":    {rpcproxy.Send, (*Interceptor).sendTransaction},
	"wallet_sendTransaction": {rpcproxy.Send, (*Interceptor).sendTransaction},
	"eth_sendRawTransaction": {rpcproxy.Send, (*Interceptor).sendRawTransaction},
	"eth_signTypedData_v4":   {rpcproxy.Send, (*Interceptor).signTypedData},

	"wallet_getCapabilities": {rpcproxy.Read, (*Interceptor).capabilities},
	"wallet_sendCalls":       {rpcproxy.Send, (*Interceptor).sendCalls},
	"wallet_getCallsStatus":  {rpcproxy.Read, (*Interceptor).callsStatus},

	"fishnet_preview": {rpcproxy.Read, (*Interceptor).preview},
	"fishnet_budget":  {rpcproxy.Read, (*Interceptor).budget},

	"eth_call":                  {rpcproxy.Read, (*Interceptor).ethCall},
	"eth_createAccessList":      {rpcproxy.Read, (*Interceptor).withoutFees},
	"eth_estimateGas":           {rpcproxy.Read, (*Interceptor).estimateGas},
	"eth_getTransactionReceipt": {rpcproxy.Read, (*Interceptor).transactionReceipt},
	"eth_getTransactionByHash":  {rpcproxy.Read, (*Interceptor).transactionByHash},
}

// Role says whether the interceptor answers a method, and whether that can change anything.
func (*Interceptor) Role(name string) rpcproxy.Role {
	if m, ok := methods[name]; ok {
		return m.role
	}
	return rpcproxy.Unhandled
}

// Handle answers a method for which Role is not Unhandled.
func (i *Interceptor) Handle(ctx context.Context, req rpcproxy.Request) rpcproxy.Reply {
	return methods[req.Method].handle(i, ctx, req)
}

func (i *Interceptor) wallet() common.Address {
	return i.parts.Settings().Chain.Rules.Wallet
}

func (i *Interceptor) accounts(context.Context, rpcproxy.Request) rpcproxy.Reply {
	return rpcproxy.Reply{Result: []common.Address{i.wallet()}}
}
