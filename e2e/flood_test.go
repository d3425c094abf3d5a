//go:build e2e

package e2e

import (
	"path/filepath"
	"testing"

	"github.com/cosmos/cosmos-sdk/client"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/testutil/cheats"
	"github.com/wowbridge/wowbridge/internal/testutil/flood"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// The watcher has no gas price of its own. The validator's account forges, and its flood pays 0.01ustake.
func TestAWatcherConvictsAForgeryThroughAFlood(t *testing.T) {
	// The mempool takes no more than openRoom from signers that have a transaction waiting.
	const relayID, trueBlocks, openRoom = 2, 12, 1800
	r, ctx := startRivals(t, "30m"), t.Context()
	r.tx("faucet", "relay deposit 200stake --relay 2")
	rpc, err := client.NewClientFromNode(r.rpc)
	require.NoError(t, err)
	conn := app.DefaultEncoding().ClientContext().WithClient(rpc)
	chain := host.New(conn)
	ring, err := node.TestKeyring(filepath.Join(r.dir, ".wowd"))
	require.NoError(t, err)
	cheat, err := chain.SenderWith(clienttx.Factory{}.WithTxConfig(conn.TxConfig).WithKeybase(ring).
		WithChainID("wowbridge-devnet").WithFromName("validator").WithGasPrices("1ustake"))
	require.NoError(t, err)

	relay, err := chain.RelayStatus(ctx, relayID)
	require.NoError(t, err)
	base, err := relaytypes.ParseState("tip", relay.Tip.State)
	require.NoError(t, err)
	run := &evidence.Run{Base: base}
	for flaw := cheats.Flaw(cheats.NoWork); len(run.States) < trueBlocks; flaw = nil {
		block := cheats.Forge(testsource.From(t, nakamoto.DogecoinRegtest, run.Last()), relay.Now.Time, flaw)
		run.States = append(run.States, cheats.Claim(run.Last(), block.Header))
	}
	extension, err := run.Extension(relay, false)
	require.NoError(t, err)
	forgery, err := extension.Submission(cheat.Address())
	require.NoError(t, err)
	_, err = cheat.Send(ctx, forgery)
	require.NoError(t, err)

	fillers := flood.Start(t, conn, cheat, 100_000_000_000, flood.Options{Fee: flood.Gas / 100, Depth: 1000})
	r.await("the flood to fill the mempool", func() bool {
		waiting, err := rpc.NumUnconfirmedTxs(ctx)
		return err == nil && waiting.Total >= openRoom
	})
	first, err := chain.Height(ctx)
	require.NoError(t, err)
	r.honest.openTerminal("agent relayer --relay 2 --from faucet --relayer-watch-only --interval 200ms")

	dispute := func(phase challengetypes.Phase) (d challengetypes.Dispute) {
		r.await("the dispute to reach "+phase.String(), func() bool {
			res, err := r.grpc.Challenge.Dispute(ctx, &challengetypes.QueryDisputeRequest{DisputeId: 1})
			if err == nil {
				d = res.Dispute.Dispute
			}
			return err == nil && d.Phase == phase
		})
		return d
	}
	opening, err := moves.Open(dispute(challengetypes.PhaseOpen), run)
	require.NoError(t, err)
	_, err = cheat.Send(ctx, opening)
	require.NoError(t, err)
	dispute(challengetypes.PhaseShowSample)

	// The forger has no headers to show. Its own command must get past the flood too.
	r.refused("use one price in ustake", "tx challenge concede 1 --from validator --yes --max-gas-price 1uatom")
	stdout, stderr, err := r.typed("y\n", "tx challenge concede 1 --from validator --max-gas-price 1ustake")
	require.NoError(t, err, stderr)
	r.contains(stderr, "with no fee, or a gas price of up to 1ustake if there is a backlog?")
	r.contains(stdout, "the Challenger, "+r.address("faucet")+", has won")
	last, err := chain.Height(ctx)
	require.NoError(t, err)
	require.Equal(t, last-first+1, fillers.FullBlocks(first, last))
	r.contains(r.run("query relay deposit validator --relay 2"), `amount: "200000000"`)
}
