package regtest

import (
	"context"
	"encoding/hex"
	"errors"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
)

// generateToAddress takes the lock for a few blocks at a time, so that a long call does not hold up
// other requests, and stops when its client goes away.
func (n *Node) generateToAddress(ctx context.Context, args *arguments) (any, error) {
	const blocksPerTurn = 64
	count, maxTries, auxPoW := int(args.integer(0, 0)), args.integer(2, 1), args.integer(3, 0) != 0
	script := args.script(1, "Error: Invalid address")
	if args.err != nil {
		return nil, args.err
	}
	hashes := []string{}
	for maxTries != 0 && len(hashes) < count && ctx.Err() == nil {
		err := n.locked(func() error {
			// Core spends all its tries on blocks that it then refuses.
			if auxPoW && !network.AllowsAuxPoW(n.chain.height()+1) {
				maxTries = 0
				return nil
			}
			for range min(count-len(hashes), blocksPerTurn) {
				t := n.template(n.chain.tip(), n.pool.forBlock())
				t.payee, t.auxPoW = script, auxPoW
				mined, err := n.mineBlock(t)
				if err != nil {
					return rpcError(rpc.CodeInternal, "ProcessNewBlock, block not accepted (%v)", err)
				}
				hashes = append(hashes, mined.state.Hash.String())
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return hashes, ctx.Err()
}

// submitBlock answers as BIP22 says: null, or else a reason as the result.
func (n *Node) submitBlock(args *arguments) (any, error) {
	raw, hexErr := hex.DecodeString(args.text(0))
	block, err := network.ParseBlock(raw)
	switch {
	case args.err != nil:
		return nil, args.err
	case hexErr != nil || err != nil:
		return nil, rpcError(rpc.CodeDecode, "Block decode failed")
	case len(block.Transactions) == 0:
		return nil, rpcError(rpc.CodeDecode, "Block does not contain a coinbase transaction")
	case !isCoinbase(block.Transactions[0]):
		return nil, rpcError(rpc.CodeDecode, "Block does not start with a valid coinbase transaction")
	}
	if known := n.chain.byHash[block.Header.BlockHash()]; known != nil && known.fault == nil && !known.connected {
		return "duplicate-inconclusive", nil
	}
	added, err := n.acceptBlock(block)
	if rejection, ok := errors.AsType[*Rejection](err); ok {
		return rejection.Reason, nil
	}
	if err == nil && !n.chain.isActive(added) {
		return "inconclusive", nil
	}
	return nil, err
}

func validityHandler(kind byte) func(*Node, *arguments) (any, error) {
	return func(n *Node, args *arguments) (any, error) {
		hash := args.hash(0)
		if args.err != nil {
			return nil, args.err
		}
		return nil, n.setValidity(kind, hash)
	}
}

func (n *Node) setMockTime(args *arguments) (any, error) {
	args.expect(0, kindNumber)
	if unixTime := args.integerOfSize(0, 0, 64); args.err == nil {
		n.mockTime = unixTime
	}
	return nil, args.err
}
