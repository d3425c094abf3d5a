package relay

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/cli/proof"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func addProofCommand() *cobra.Command {
	cmd := kit.New("add-proof PROOF", `Have a relay verify a file of "wowd proof prove", for anyone to cite.

A file's work counts from its starting state, so only a relay whose checkpoint is
that state can cite it. A long file takes several transactions. A false proof
costs as much gas as a true one: "query relay try-proof" tries it for nothing.`,
		"wowd tx relay add-proof headers.proof --from relayer")
	return txcmd.New(kit.WithRelay(cmd), func(ctx context.Context, s txcmd.Session[*types.MsgAddEvidence]) error {
		relay, err := s.Relay(ctx)
		if err != nil {
			return err
		}
		pieces, err := readProofs(s.Arg(0), relay.Id)
		if err != nil {
			return err
		}
		return addPieces(ctx, s, relay.Id, pieces)
	})
}

func tryProofQuery() *cobra.Command {
	cmd := kit.New("try-proof PROOF", `Have the node verify one piece of a proof file, without a transaction.

The command fails unless the piece is valid. The node limits how often it answers.`,
		"wowd query relay try-proof headers.proof --piece 2")
	number := cmd.Flags().Uint("piece", 1, "which of the file's pieces of 128 headers to try")
	return queryOfRelay(cmd, func(ctx context.Context, c kit.Call, relay types.RelayStatus) (*types.QueryTryProofResponse, error) {
		pieces, err := readProofs(c.Arg(0), relay.Id)
		if err != nil {
			return nil, err
		}
		if *number < 1 || *number > uint(len(pieces)) {
			return nil, fmt.Errorf("there is no piece %d: the file has %s", *number, display.Count(len(pieces), "piece"))
		}
		return c.Chain.Relay.TryProof(ctx, &types.QueryTryProofRequest{RelayId: relay.Id, Proof: pieces[*number-1].Proof})
	}, func(res *types.QueryTryProofResponse) error {
		if res.Valid {
			return nil
		}
		return errors.New(res.Reason)
	})
}

func readProofs(path string, relayID uint64) ([]evidence.Piece, error) {
	proofs, err := proof.ReadPieces(path)
	if err != nil {
		return nil, err
	}
	pieces := make([]evidence.Piece, len(proofs))
	for i, p := range proofs {
		s := p.Statement
		pieces[i] = evidence.Piece{
			ID: types.EvidenceID(relayID, s.Start, s.End), RelayID: relayID, Start: s.Start, End: s.End, LatestTime: int64(s.LatestTime),
		}
		if pieces[i].Proof, err = p.MarshalBinary(); err != nil {
			return nil, err
		}
	}
	return pieces, nil
}
