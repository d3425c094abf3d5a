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

// atomic runs a handler under the node's lock, as nearly all need.
func atomic(handler func(*Node, *arguments) (any, error)) func(*Node, context.Context, *arguments) (any, error) {
	return func(n *Node, _ context.Context, args *arguments) (result any, err error) {
		err = n.locked(func() error {
			result, err = handler(n, args)
			return err
		})
		return result, err
	}
}

// methods are those that package rpc calls. Where a list of arguments is
// shorter than Core's, a longer call is refused rather than half obeyed.
var methods = map[string]method{
	"getblockchaininfo": {"", atomic((*Node).getBlockchainInfo)},
	"getchaintips":      {"", atomic((*Node).getChainTips)},
	"getblockcount":     {"", atomic((*Node).getBlockCount)},
	"getblockhash":      {"height", atomic((*Node).getBlockHash)},
	"getblockheader":    {"hash [verbose]", atomic((*Node).getBlockHeader)},
	"getblock":          {"blockhash [verbosity]", atomic((*Node).getBlock)},

	"getrawtransaction":  {"txid [verbose]", atomic((*Node).getRawTransaction)},
	"sendrawtransaction": {"hexstring [allowhighfees]", atomic((*Node).sendRawTransaction)},
	"getrawmempool":      {"[verbose]", atomic((*Node).getRawMempool)},
	"gettxout":           {"txid n [include_mempool]", atomic((*Node).getTxOut)},

	"getnetworkinfo":     {"", atomic((*Node).getNetworkInfo)},
	"getconnectioncount": {"", atomic((*Node).getConnectionCount)},
	"getmempoolinfo":     {"", atomic((*Node).getMempoolInfo)},
	"estimatesmartfee":   {"nblocks", atomic((*Node).estimateSmartFee)},

	"generatetoaddress": {"nblocks address [maxtries] [auxpow]", (*Node).generateToAddress},
	"submitblock":       {"hexdata [ignored]", atomic((*Node).submitBlock)},
	"invalidateblock":   {"blockhash", atomic(markBlock(recordInvalidate))},
	"reconsiderblock":   {"blockhash", atomic(markBlock(recordReconsider))},
	"setmocktime":       {"timestamp", atomic((*Node).setMockTime)},

	"getnewaddress":      {"", atomic((*Node).getNewAddress)},
	"getbalance":         {"", atomic((*Node).getBalance)},
	"sendtoaddress":      {"address amount", atomic((*Node).sendToAddress)},
	"importaddress":      {"address [label] [rescan]", atomic((*Node).importAddress)},
	"listunspent":        {"[minconf] [maxconf] [addresses]", atomic((*Node).listUnspent)},
	"fundrawtransaction": {"hexstring [options]", atomic((*Node).fundRawTransaction)},
	"signrawtransaction": {"hexstring", atomic((*Node).signRawTransaction)},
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
