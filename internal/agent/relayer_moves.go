package agent

import (
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/source"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// relayView is all that a Relayer decides by.
type relayView struct {
	relay   relaytypes.RelayStatus
	deposit relaytypes.Deposit
	// extension is what the Relayer's own node would add to the history, if anything.
	extension *source.Extension
}

// move is one thing that a Relayer does on the host.
type move interface {
	make(ctx context.Context, env Env) error
}

// decideMoves returns a round's moves, in order. It is pure.
func decideMoves(view relayView, config RelayerConfig) (moves []move) {
	one := view.relay.Params.Deposit
	submitting := view.relay.Mode == relaytypes.ModeListening && view.extension != nil

	wanted := one.Amount.MulRaw(int64(max(config.Deposits, 1)))
	if submitting {
		wanted = math.MaxInt(wanted, view.deposit.Held.Add(one.Amount))
	}
	if short := wanted.Sub(view.deposit.Amount); short.IsPositive() {
		moves = append(moves, topUp{relayID: view.relay.Id, amount: sdk.NewCoin(one.Denom, short)})
	}
	if submitting {
		moves = append(moves, submit{*view.extension})
	}
	return moves
}

type topUp struct {
	relayID uint64
	amount  sdk.Coin
}

func (m topUp) make(ctx context.Context, env Env) error {
	if _, err := env.Sender.Send(ctx, &relaytypes.MsgAddDeposit{Relayer: env.Sender.Address(), RelayId: m.relayID, Amount: m.amount}); err != nil {
		return fmt.Errorf("add %s to the deposit: %w", m.amount, err)
	}
	env.Log.Info("added to the deposit", "amount", m.amount.String())
	return nil
}

type submit struct{ extension source.Extension }

func (m submit) make(ctx context.Context, env Env) error {
	first, last := m.extension.Base.Height+1, m.extension.Last().Height
	switch _, err := env.Chain.Submit(ctx, env.Sender, m.extension); {
	case errors.Is(err, relaytypes.ErrNotListening), errors.Is(err, relaytypes.ErrWrongBase):
		env.Log.Debug("another Relayer submitted first", "from", first)
	case err != nil:
		return fmt.Errorf("submit the blocks from height %d: %w", first, err)
	default:
		env.Log.Debug("submitted", "from", first, "to", last, "proven", m.extension.Proven)
	}
	return nil
}
