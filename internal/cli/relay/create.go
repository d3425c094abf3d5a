package relay

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/sourcenode"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/safety"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

const checkpointFlag = "checkpoint"

// relayTerms are the flags of create-relay.
type relayTerms struct {
	network, deposit string
	checkpoint       uint32
	paramsFor        func(*nakamoto.Network) (types.RelayParams, error)
}

func createRelayCommand() *cobra.Command {
	cmd := kit.New("create-relay", `Start a relay, for the creation fee.

The network and the checkpoint come from the source node, and the defaults are safe
for that network. Nothing about a relay can change afterwards, and nothing at or
before its checkpoint can be reported. It warns of what is unsafe before it asks.

On a main network the relay takes proven submissions only, unless you choose the
paper's optimistic relay with --require-evidence=false.`,
		"wowd tx relay create-relay --from relayer",
		"wowd tx relay create-relay --network bitcoin --deposit 500stake --from relayer",
		"wowd tx relay create-relay --require-evidence=false --from relayer")
	t, f := &relayTerms{}, cmd.Flags()
	f.StringVar(&t.network, "network", "", "refuse a source node that is not on this network, such as dogecoin or bitcoin")
	f.Uint32Var(&t.checkpoint, checkpointFlag, 0, "height that the history starts after (default: --confirmations below the node's tip)")
	f.StringVar(&t.deposit, "deposit", safeParams(nakamoto.Dogecoin).Deposit.String(), "what a Relayer stakes on each submission")
	t.paramsFor = kit.NetworkFlags(cmd, safeParams, bindParams)
	return txcmd.New(sourcenode.WithFlags(cmd), t.create)
}

func safeParams(network *nakamoto.Network) types.RelayParams {
	params, _ := safety.Defaults(network)
	return params
}

func bindParams(f *pflag.FlagSet, p *types.RelayParams) {
	f.Uint32Var(&p.Confirmations, "confirmations", p.Confirmations, "blocks that must confirm a commitment: the paper's c")
	f.Uint32Var(&p.Recency, "recency", p.Recency, "the paper's d: verification lasts d - k block intervals")
	f.Uint32Var(&p.Margin, "margin", p.Margin, "the paper's k")
	f.DurationVar(&p.BlockInterval, "block-interval", p.BlockInterval, "time between source blocks, on regtest only")
	f.DurationVar(&p.HostBlockTime, "host-block-time", p.HostBlockTime, "a window also lasts one block of this chain for each such time")
	f.Uint32Var(&p.MaxExtension, "max-extension", p.MaxExtension, "most blocks in an unproven submission")
	f.BoolVar(&p.RequireEvidence, "require-evidence", p.RequireEvidence, "take proven submissions only; the default is false on a test network")
	f.DurationVar(&p.EvidenceLifetime, "evidence-lifetime", p.EvidenceLifetime, "how long uncited evidence is kept")
	f.Uint32Var(&p.PenaltyBps, "penalty-bps", p.PenaltyBps, "cost of a stale submission, in 1/10,000 of the deposit")
	f.Uint32Var(&p.RewardBps, "reward-bps", p.RewardBps, "prize for the winner of a dispute, in 1/10,000 of the deposit")
	f.Uint32Var(&p.DisputeFeeBps, "dispute-fee-bps", p.DisputeFeeBps, "burned from a Challenger who loses, in 1/10,000 of the deposit")
	f.Uint32Var(&p.MaxOpenDisputes, "max-open-disputes", p.MaxOpenDisputes, "with this many open, only proven submissions are taken")
	f.DurationVar(&p.ResponseTime, "response-time", p.ResponseTime, "time on each side's clock in a dispute")
	f.DurationVar(&p.EvidenceTime, "evidence-time", p.EvidenceTime, "time added for each block that a Relayer must show")
	f.DurationVar(&p.DeepWindow, "deep-window", p.DeepWindow, "window of a proposal or a deep backtrack")
	f.DurationVar(&p.DeepDelay, "deep-delay", p.DeepDelay, "time from a stopped proposal until deep backtracks are allowed")
}

func (t *relayTerms) create(ctx context.Context, s txcmd.Session[*types.MsgCreateRelay]) error {
	node, err := sourcenode.Connect(ctx, s.Call, t.network)
	if err != nil {
		return err
	}
	network := node.Network()
	params, err := t.paramsFor(network)
	if err != nil {
		return err
	}
	if params.Deposit, err = display.ParseCoin(ctx, s.Chain, t.deposit); err != nil {
		return fmt.Errorf("--deposit: %w", err)
	}
	if err := params.Validate(network); err != nil {
		return err
	}
	checkpoint, err := t.readCheckpoint(ctx, s.Call, node, params.Confirmations)
	if err != nil {
		return err
	}
	module, err := s.Chain.Relay.Params(ctx, &types.QueryParamsRequest{})
	if err != nil {
		return err
	}

	start := types.NewBlock(checkpoint)
	s.Warn(safety.CheckRelay(types.RelayStatus{Network: network.Name(), Params: params, Checkpoint: start, Tip: start}, time.Now())...)
	intent := fmt.Sprintf("Start a relay of %s from block %d (%s), for %s.",
		network.Name(), checkpoint.Height, checkpoint.Hash, display.FormatCoin(ctx, s.Chain, module.Params.CreationFee))
	res, err := txcmd.Send[*types.MsgCreateRelayResponse](ctx, s, intent,
		&types.MsgCreateRelay{Creator: s.From, Network: network.Name(), Checkpoint: checkpoint.Bytes(), Params: params})
	if err != nil {
		return err
	}
	return s.Finish(
		fmt.Sprintf("Started relay %d, of %s.", res.RelayId, network.Name()),
		kit.Field("Checkpoint", "block %d, %s", checkpoint.Height, checkpoint.Hash),
		kit.Field("Evidence", "%s", evidenceRule(params)),
		kit.Field("Window", "%s", display.Duration(params.VerificationWindow())),
		kit.Field("Usual lag", "%s, with %s", display.Duration(safety.UsualLag(params)), display.Count(params.Confirmations, "confirmation")),
		kit.Field("Deposit", "%s for each submission", display.FormatCoin(ctx, s.Chain, params.Deposit)),
	)
}

func evidenceRule(params types.RelayParams) string {
	if params.RequireEvidence {
		return "required with every submission"
	}
	return "shown only after a challenge"
}

// readCheckpoint keeps away from the tip by default: a relay whose checkpoint is orphaned is dead.
func (t *relayTerms) readCheckpoint(ctx context.Context, c kit.Call, node *rpc.Client, confirmations uint32) (nakamoto.State, error) {
	height := t.checkpoint
	if !c.Given(checkpointFlag) {
		tip, err := node.BlockCount(ctx)
		if err != nil {
			return nakamoto.State{}, err
		}
		height = tip - min(tip, confirmations)
	}
	return evidence.New(node).Checkpoint(ctx, height)
}
