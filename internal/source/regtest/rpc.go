package regtest

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
)

// method is one JSON-RPC method.
type method struct {
	// usage lists the arguments, the optional ones in brackets.
	usage string
	run   func(*Node, context.Context, *arguments) (any, error)
}

// withLock makes a handler run under the node's lock, as nearly all must.
func withLock(handler func(*Node, *arguments) (any, error)) func(*Node, context.Context, *arguments) (any, error) {
	return func(n *Node, _ context.Context, args *arguments) (result any, err error) {
		err = n.locked(func() error {
			result, err = handler(n, args)
			return err
		})
		return result, err
	}
}

// methods holds the methods that package rpc calls. Some take fewer arguments than Core's. A call
// with more is refused, so that no argument is silently ignored.
var methods = map[string]method{
	"getblockchaininfo": {"", withLock((*Node).getBlockchainInfo)},
	"getchaintips":      {"", withLock((*Node).getChainTips)},
	"getblockcount":     {"", withLock((*Node).getBlockCount)},
	"getblockhash":      {"height", withLock((*Node).getBlockHash)},
	"getblockheader":    {"hash [verbose]", withLock((*Node).getBlockHeader)},
	"getblock":          {"blockhash [verbosity]", withLock((*Node).getBlock)},

	"getrawtransaction":  {"txid [verbose]", withLock((*Node).getRawTransaction)},
	"sendrawtransaction": {"hexstring [allowhighfees]", withLock((*Node).sendRawTransaction)},
	"getrawmempool":      {"[verbose]", withLock((*Node).getRawMempool)},
	"gettxout":           {"txid n [include_mempool]", withLock((*Node).getTxOut)},

	"getnetworkinfo":     {"", withLock((*Node).getNetworkInfo)},
	"getconnectioncount": {"", withLock((*Node).getConnectionCount)},
	"getmempoolinfo":     {"", withLock((*Node).getMempoolInfo)},
	"estimatesmartfee":   {"nblocks", withLock((*Node).estimateSmartFee)},

	"generatetoaddress": {"nblocks address [maxtries] [auxpow]", (*Node).generateToAddress},
	"submitblock":       {"hexdata [ignored]", withLock((*Node).submitBlock)},
	"invalidateblock":   {"blockhash", withLock(validityHandler(recordInvalidate))},
	"reconsiderblock":   {"blockhash", withLock(validityHandler(recordReconsider))},
	"setmocktime":       {"timestamp", withLock((*Node).setMockTime)},

	"getnewaddress":      {"", withLock((*Node).getNewAddress)},
	"getbalance":         {"", withLock((*Node).getBalance)},
	"sendtoaddress":      {"address amount", withLock((*Node).sendToAddress)},
	"importaddress":      {"address [label] [rescan]", withLock((*Node).importAddress)},
	"listunspent":        {"[minconf] [maxconf] [addresses]", withLock((*Node).listUnspent)},
	"fundrawtransaction": {"hexstring [options]", withLock((*Node).fundRawTransaction)},
	"signrawtransaction": {"hexstring", withLock((*Node).signRawTransaction)},
}

// handle answers one JSON-RPC request.
func (n *Node) handle(ctx context.Context, request json.RawMessage) rpcReply {
	var fields map[string]json.RawMessage
	if kindOf(request) != kindObject || json.Unmarshal(request, &fields) != nil {
		return rpcReply{Error: &rpc.Error{Code: rpc.CodeInvalidRequest, Message: "Invalid Request object"}}
	}
	result, err := n.dispatch(ctx, fields["method"], fields["params"])
	if err != nil {
		return rpcReply{Error: asRPCError(err), ID: fields["id"]}
	}
	return rpcReply{Result: result, ID: fields["id"]}
}

func (n *Node) dispatch(ctx context.Context, rawName, rawParams json.RawMessage) (any, error) {
	var name string
	var args arguments
	switch {
	case kindOf(rawName) == kindNull:
		return nil, rpcError(rpc.CodeInvalidRequest, "Missing method")
	case json.Unmarshal(rawName, &name) != nil:
		return nil, rpcError(rpc.CodeInvalidRequest, "Method must be a string")
	case kindOf(rawParams) == kindObject:
		return nil, rpcError(rpc.CodeInvalidParameter, "The embedded network does not support named arguments")
	case kindOf(rawParams) != kindNull && json.Unmarshal(rawParams, &args.values) != nil:
		return nil, rpcError(rpc.CodeInvalidRequest, "Params must be an array or object")
	}
	m, known := methods[name]
	if !known {
		return nil, rpcError(rpc.CodeMethodNotFound, "Method not found")
	}
	most := len(strings.Fields(m.usage))
	if count := len(args.values); count > most || count < most-strings.Count(m.usage, "[") {
		return nil, rpcError(rpc.CodeMisc, "%s", strings.TrimSpace(name+" "+m.usage))
	}
	return m.run(n, ctx, &args)
}
