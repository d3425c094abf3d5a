package agent

import (
	"context"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/noderpc"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// paymentIndex knows which withdrawals the source's recent blocks and its mempool pay. It reads each
// block and transaction once.
type paymentIndex struct {
	// blocks are those of the best chain from height first on.
	first   uint32
	blocks  []indexedBlock
	mempool map[chainhash.Hash][]claim
	claims  map[string][]claim
}

type indexedBlock struct {
	hash   chainhash.Hash
	claims []claim
}

// claim is an output that a memo names as the payment of a withdrawal. Anyone can write one.
type claim struct {
	withdrawal string
	address    string
	value      int64
}

// settles reports whether some transaction pays the withdrawal in full.
func (x *paymentIndex) settles(w bridgetypes.Withdrawal) bool {
	return slices.ContainsFunc(x.claims[w.Id], func(c claim) bool { return c.address == w.Address && c.value >= w.Amount.Int64() })
}

// update makes the index cover the mempool and the blocks from a height on.
func (x *paymentIndex) update(ctx context.Context, node *noderpc.Client, tag []byte, first uint32) error {
	// In this order, a transaction that is mined meanwhile is seen at least once.
	if err := x.updateMempool(ctx, node, tag); err != nil {
		return err
	}
	if err := x.updateBlocks(ctx, node, tag, first); err != nil {
		return err
	}
	x.claims = map[string][]claim{}
	add := func(claims []claim) {
		for _, c := range claims {
			x.claims[c.withdrawal] = append(x.claims[c.withdrawal], c)
		}
	}
	for _, block := range x.blocks {
		add(block.claims)
	}
	for _, claims := range x.mempool {
		add(claims)
	}
	return nil
}

func (x *paymentIndex) updateMempool(ctx context.Context, node *noderpc.Client, tag []byte) error {
	txids, err := node.Mempool(ctx)
	if err != nil {
		return err
	}
	mempool := make(map[chainhash.Hash][]claim, len(txids))
	for _, txid := range txids {
		claims, known := x.mempool[txid]
		if !known {
			found, err := node.RawTransaction(ctx, txid)
			if noderpc.HasCode(err, noderpc.CodeNotFound) {
				continue
			} else if err != nil {
				return err
			}
			claims = claimsOf(node, tag, found.Tx)
		}
		mempool[txid] = claims
	}
	x.mempool = mempool
	return nil
}

func (x *paymentIndex) updateBlocks(ctx context.Context, node *noderpc.Client, tag []byte, first uint32) error {
	if first < x.first {
		x.blocks = nil
	} else {
		x.blocks = x.blocks[min(int(first-x.first), len(x.blocks)):]
	}
	x.first = first

	tip, err := node.BlockCount(ctx)
	if err != nil {
		return err
	}
	if tip+1 < first {
		return fmt.Errorf("the source node, at height %d, is behind the history", tip)
	}
	for x.blocks = x.blocks[:min(len(x.blocks), int(tip+1-first))]; len(x.blocks) > 0; x.blocks = x.blocks[:len(x.blocks)-1] {
		hash, err := node.BlockHash(ctx, x.next()-1)
		if err != nil {
			return err
		}
		if hash == x.blocks[len(x.blocks)-1].hash {
			break
		}
	}
	for x.next() <= tip {
		block, err := node.BlockAt(ctx, x.next())
		if err != nil {
			return err
		}
		if len(x.blocks) > 0 && block.Header.PrevBlock != x.blocks[len(x.blocks)-1].hash {
			return noderpc.ErrReorganised
		}
		x.blocks = append(x.blocks, indexedBlock{hash: block.Header.BlockHash(), claims: claimsOf(node, tag, block.Transactions...)})
	}
	return nil
}

// next returns the height after the last indexed block.
func (x *paymentIndex) next() uint32 { return x.first + uint32(len(x.blocks)) }

func claimsOf(node *noderpc.Client, tag []byte, transactions ...*wire.MsgTx) (claims []claim) {
	for _, tx := range transactions {
		memo, _ := bridgetypes.ReadMemo(tx, tag) // a broken memo settles nothing
		// An output settles one withdrawal at most. A memo that names it twice may leave either unpaid.
		named := map[uint16]int{}
		for _, settlement := range memo.Settlements {
			named[settlement.Output]++
		}
		for _, settlement := range memo.Settlements {
			if int(settlement.Output) >= len(tx.TxOut) || named[settlement.Output] > 1 {
				continue
			}
			out := tx.TxOut[settlement.Output]
			address, _ := node.Network().ScriptAddress(out.PkScript)
			claims = append(claims, claim{withdrawal: settlement.Withdrawal.String(), address: address, value: out.Value})
		}
	}
	return claims
}
