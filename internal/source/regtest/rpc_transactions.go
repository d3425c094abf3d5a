package regtest

import (
	"encoding/hex"
	"slices"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

func (n *Node) getRawTransaction(args *arguments) (any, error) {
	if size := 2 * len(args.hexData(0, "parameter 1")); size != chainhash.MaxHashStringSize {
		args.fail(rpc.CodeInvalidParameter, "parameter 1 must be of length 64 (not %d)", size)
	}
	if args.has(1) && args.kind(1) != kindNumber && args.kind(1) != kindBool {
		args.fail(rpc.CodeType, "Invalid type provided. Verbose parameter must be a boolean.")
	}
	txid, verbose := args.hash(0), args.level(1, false) != 0
	if args.err != nil {
		return nil, args.err
	}
	var found confirmedTx
	switch {
	case n.pool.byID[txid] != nil:
		found.tx = n.pool.byID[txid].tx
	case n.chain.coins.hasUnspent(txid):
		found = *n.chain.coins.byID[txid]
	default:
		return nil, rpcError(rpc.CodeNotFound, "No such mempool transaction. "+
			"Use -txindex to enable blockchain transaction queries. Use gettransaction for wallet transactions.")
	}
	if !verbose {
		return transactionHex(found.tx), nil
	}
	fields := slices.Concat(object{{"hex", transactionHex(found.tx)}}, transactionJSON(found.tx))
	if block := found.block; block != nil {
		blockTime := block.block.Header.Timestamp.Unix()
		fields = append(fields, object{
			{"blockhash", block.state.Hash.String()},
			{"confirmations", n.chain.confirmations(block)},
			{"time", blockTime},
			{"blocktime", blockTime},
		}...)
	}
	return fields, nil
}

func (n *Node) sendRawTransaction(args *arguments) (any, error) {
	args.expect(0, kindString)
	args.expect(1, kindBool)
	text, allowHighFees := args.text(0), args.flag(1, false)
	if args.err != nil {
		return nil, args.err
	}
	raw, err := hex.DecodeString(text)
	if err != nil {
		return nil, errTxDecode
	}
	tx, err := nakamoto.ParseTransaction(raw)
	if err != nil {
		return nil, errTxDecode
	}
	return tx.TxHash().String(), n.acceptTransaction(tx, allowHighFees)
}

func (n *Node) getRawMempool(args *arguments) (any, error) {
	if args.flag(0, false) {
		args.fail(rpc.CodeInvalidParameter, "The embedded network does not support a verbose mempool")
	}
	txids := make([]string, len(n.pool.arrived))
	for i, p := range n.pool.arrived {
		txids[i] = p.id.String()
	}
	return txids, args.err
}

func (n *Node) getTxOut(args *arguments) (any, error) {
	point := wire.OutPoint{Hash: args.hash(0), Index: uint32(args.integer(1, 0))}
	c, found := n.chain.coins.unspent(point)
	if args.flag(2, true) {
		c, found = n.pool.lookUp(point)
		found = found && n.pool.spentBy[point] == nil
	}
	if args.err != nil || !found {
		return nil, args.err
	}
	return object{
		{"bestblock", n.chain.tip().state.Hash.String()},
		{"confirmations", n.depth(c)},
		{"value", doge(c.Value)},
		{"scriptPubKey", scriptJSON(c.PkScript)},
		{"version", c.tx.Version},
		{"coinbase", isCoinbase(c.tx)},
	}, nil
}
