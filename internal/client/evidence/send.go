package evidence

import (
	"context"
	"errors"
	"fmt"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/host"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Sender sends transactions to the host, as a host.Sender does.
type Sender interface {
	Address() string
	Send(ctx context.Context, msgs ...sdk.Msg) (host.Result, error)
}

// SendEvidence sends each piece in a transaction of its own. A piece that the relay already has is not an
// error.
func SendEvidence(ctx context.Context, sender Sender, pieces []Piece) error {
	for _, piece := range pieces {
		if _, err := sender.Send(ctx, piece.Message(sender.Address())); err != nil && !errors.Is(err, relaytypes.ErrEvidenceExists) {
			return fmt.Errorf("send the evidence for heights %d to %d: %w", piece.Start.Height+1, piece.End.Height, err)
		}
	}
	return nil
}

// SendBundle sends pieces in one transaction with the messages that cite them. That fails if somebody else adds
// one of the pieces first. It then sends each piece separately, so that it cannot be made to fail again.
func SendBundle(ctx context.Context, sender Sender, pieces []Piece, citing ...sdk.Msg) error {
	var msgs []sdk.Msg
	for _, msg := range Messages(sender.Address(), pieces) {
		msgs = append(msgs, msg)
	}
	_, err := sender.Send(ctx, append(msgs, citing...)...)
	if !errors.Is(err, relaytypes.ErrEvidenceExists) {
		return err
	}
	err = SendEvidence(ctx, sender, pieces)
	if err == nil && len(citing) > 0 {
		_, err = sender.Send(ctx, citing...)
	}
	return err
}
