package demo

import (
	"context"
	"fmt"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
)

// relay mines some blocks and then their confirmations, and has the Relayer bring those first blocks into the
// history. It returns the height that the history then reaches.
func (s *stage) relay(ctx context.Context, blocks int) (uint32, error) {
	if _, err := s.Miner.Mine(blocks + confirmations); err != nil {
		return 0, fmt.Errorf("mine: %w", err)
	}
	height := s.Miner.Tip().Height - confirmations
	return height, s.await(ctx, func() (bool, error) {
		relay, err := s.Host.RelayStatus(ctx, devnet.RelayID)
		if err != nil || relay.Tip.Height >= height {
			return true, err
		}
		return false, s.Relayer.Round(ctx)
	})
}

// relayAndReport mines the transactions in the source's mempool, relays their block and reports them. It
// returns the block's height.
func (s *stage) relayAndReport(ctx context.Context) (uint32, error) {
	height, err := s.relay(ctx, 1)
	if err != nil {
		return 0, err
	}
	return height, s.Reporter.Round(ctx)
}

func (s *stage) coins(ctx context.Context, key *wallet.Key) (coins []wallet.Coin, total int64, err error) {
	outputs, err := s.Source.ListUnspent(ctx, 1, s.address(key))
	for _, output := range outputs {
		coins, total = append(coins, wallet.Coin{OutPoint: output.OutPoint, Value: output.Value, Key: key}), total+output.Value
	}
	return coins, total, err
}

// pay broadcasts an ordinary payment from one key's coins.
func (s *stage) pay(ctx context.Context, from, to, change *wallet.Key, amount int64) (*wallet.Signed, error) {
	coins, _, err := s.coins(ctx, from)
	if err != nil {
		return nil, err
	}
	signed, err := wallet.Pay(wallet.Payment{Coins: coins, Outputs: []*wire.TxOut{wire.NewTxOut(amount, to.Script())}, Change: change.Script()})
	if err != nil {
		return nil, err
	}
	_, err = s.Source.SendTransaction(ctx, signed.Tx)
	return signed, err
}

// pending returns the one transaction in the source's mempool, and its fee.
func (s *stage) pending(ctx context.Context) (tx *wire.MsgTx, fee int64, err error) {
	txids, err := s.Source.Mempool(ctx)
	if err != nil {
		return nil, 0, err
	}
	if len(txids) != 1 {
		return nil, 0, fmt.Errorf("the Dogecoin mempool holds %d transactions, not one", len(txids))
	}
	found, err := s.Source.RawTransaction(ctx, txids[0])
	if err != nil {
		return nil, 0, err
	}
	for _, in := range found.Tx.TxIn {
		spent, _, err := s.Source.UnspentOutput(ctx, in.PreviousOutPoint, false)
		if err != nil {
			return nil, 0, err
		}
		fee += spent.Value
	}
	for _, out := range found.Tx.TxOut {
		fee -= out.Value
	}
	return found.Tx, fee, nil
}
