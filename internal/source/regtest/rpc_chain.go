package regtest

import (
	"cmp"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math/big"
	"slices"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// difficulty is what Core prints for regtest's bits, which never change.
const difficulty = json.Number("4.656542373906925e-10")

func (n *Node) getBlockchainInfo(*arguments) (any, error) {
	const maxTipAge = 24 * 60 * 60
	tip := n.chain.tip()
	softFork := func(id string, version int, active bool) object {
		return object{{"id", id}, {"version", version}, {"reject", object{{"status", active}}}}
	}
	neverActive := object{{"status", "defined"}, {"startTime", 0}, {"timeout", int64(999_999_999_999)}, {"since", 0}}
	// Like Core, a node that has caught up once never says otherwise again.
	n.caughtUp = n.caughtUp || int64(tip.state.Time()) >= n.now()-maxTipAge
	return object{
		{"chain", "regtest"},
		{"blocks", tip.state.Height},
		{"headers", n.chain.highest},
		{"bestblockhash", tip.state.Hash.String()},
		{"difficulty", difficulty},
		{"mediantime", medianTime(tip)},
		{"verificationprogress", 1},
		{"initialblockdownload", !n.caughtUp},
		{"chainwork", chainWork(tip)},
		{"size_on_disk", n.chain.bytes},
		{"pruned", false},
		{"softforks", []object{
			softFork("bip34", 2, false),
			softFork("bip66", 3, tip.state.Height >= bip66Height),
			softFork("bip65", 4, tip.state.Height >= bip65Height),
		}},
		{"bip9_softforks", object{{"csv", neverActive}, {"segwit", neverActive}}},
		{"warnings", ""},
	}, nil
}

// chainWork returns the work up to a block in hex. It includes the genesis block's, which a State
// leaves out.
func chainWork(e *blockNode) string {
	return fmt.Sprintf("%064x", new(big.Int).Add(e.state.Work(), network.Genesis().BlockWork()))
}

func (n *Node) getChainTips(*arguments) (any, error) {
	extended := map[*blockNode]bool{}
	for _, e := range n.chain.arrived {
		extended[e.parent] = true
	}
	tips := slices.DeleteFunc(slices.Clone(n.chain.arrived), func(e *blockNode) bool { return extended[e] && e != n.chain.tip() })
	slices.SortStableFunc(tips, func(a, b *blockNode) int { return cmp.Compare(b.state.Height, a.state.Height) })
	listed := make([]object, len(tips))
	for i, tip := range tips {
		length, status := 0, "valid-headers"
		for e := tip; !n.chain.isActive(e); e = e.parent {
			length++
		}
		switch {
		case length == 0:
			status = "active"
		case tip.fault != nil:
			status = "invalid"
		case tip.connected:
			status = "valid-fork"
		}
		listed[i] = object{{"height", tip.state.Height}, {"hash", tip.state.Hash.String()}, {"branchlen", length}, {"status", status}}
	}
	return listed, nil
}

func (n *Node) getBlockCount(*arguments) (any, error) { return n.chain.height(), nil }

func (n *Node) getBlockHash(args *arguments) (any, error) {
	height := args.integer(0, 0)
	if args.err != nil {
		return nil, args.err
	}
	if height < 0 || height > int64(n.chain.height()) {
		return nil, errHeightOutOfRange
	}
	return n.chain.active[height].state.Hash.String(), nil
}

func (n *Node) getBlockHeader(args *arguments) (any, error) {
	e, verbose := n.chain.byHash[args.hash(0)], args.flag(1, true)
	switch {
	case args.err != nil:
		return nil, args.err
	case e == nil:
		return nil, errBlockNotFound
	case !verbose:
		return hex.EncodeToString(e.block.Header.Bytes()), nil
	}
	return n.headerJSON(e, nil, nil, nil), nil
}

func (n *Node) getBlock(args *arguments) (any, error) {
	e, verbosity := n.chain.byHash[args.hash(0)], args.level(1, true)
	switch {
	case args.err != nil:
		return nil, args.err
	case e == nil:
		return nil, errBlockNotFound
	case verbosity <= 0:
		return hex.EncodeToString(e.block.Bytes()), nil
	}
	txs := make([]any, len(e.block.Transactions))
	for i, tx := range e.block.Transactions {
		if verbosity > 1 {
			txs[i] = transactionJSON(tx)
		} else {
			txs[i] = tx.TxHash().String()
		}
	}
	var auxPoW object
	if aux := e.block.Header.AuxPoW; aux != nil {
		auxPoW = object{{"auxpow", auxPoWJSON(aux)}}
	}
	sizes := object{{"strippedsize", strippedSize(e.block)}, {"size", len(e.block.Bytes())}, {"weight", weight(e.block)}}
	return n.headerJSON(e, sizes, object{{"tx", txs}}, auxPoW), nil
}

// headerJSON describes a header, with a block's extra fields in their places.
func (n *Node) headerJSON(e *blockNode, sizes, txs, auxPoW object) object {
	header := e.block.Header
	fields := slices.Concat(
		object{{"hash", e.state.Hash.String()}, {"confirmations", n.chain.confirmations(e)}},
		sizes,
		object{
			{"height", e.state.Height},
			{"version", header.Version},
			{"versionHex", fmt.Sprintf("%08x", uint32(header.Version))},
			{"merkleroot", header.MerkleRoot.String()},
		},
		txs,
		object{
			{"time", e.state.Time()},
			{"mediantime", medianTime(e)},
			{"nonce", header.Nonce},
			{"bits", fmt.Sprintf("%08x", header.Bits)},
			{"difficulty", difficulty},
			{"chainwork", chainWork(e)},
		},
		auxPoW,
	)
	if e.parent != nil {
		fields = append(fields, field{"previousblockhash", header.PrevBlock.String()})
	}
	if next := n.chain.at(e.state.Height + 1); next != nil && next.parent == e {
		fields = append(fields, field{"nextblockhash", next.state.Hash.String()})
	}
	return fields
}

func auxPoWJSON(aux *nakamoto.AuxPoW) object {
	parent := nakamoto.Header{BlockHeader: aux.Parent}
	return object{
		{"tx", slices.Concat(
			object{{"hex", transactionHex(aux.Coinbase)}},
			transactionJSON(aux.Coinbase),
			object{{"blockhash", parent.BlockHash().String()}},
		)},
		{"index", aux.CoinbaseIndex},
		{"chainindex", aux.ChainIndex},
		{"merklebranch", hashesJSON(aux.CoinbaseBranch)},
		{"chainmerklebranch", hashesJSON(aux.ChainBranch)},
		{"parentblock", hex.EncodeToString(parent.PureBytes())},
	}
}
