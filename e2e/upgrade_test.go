//go:build e2e

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	upgradetypes "cosmossdk.io/x/upgrade/types"
	"github.com/cosmos/cosmos-sdk/client"
	sdk "github.com/cosmos/cosmos-sdk/types"
	govv1 "github.com/cosmos/cosmos-sdk/x/gov/types/v1"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/host"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/testutil/testapp"
	"github.com/wowbridge/wowbridge/internal/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// nextRelease holds the edits that docs/stored-data.md asks of a release, each of a file after a text in it. This
// one adds a store, and migrates x/wowtoken by cancelling offer 1.
var nextRelease = []struct{ file, after, insert string }{
	{"app/upgrades.go", "var upgrades []chainUpgrade", `
func init() { upgrades = append(upgrades, chainUpgrade{name: "next", stores: storetypes.StoreUpgrades{Added: []string{"extra"}}}) }`},
	{"app/keepers.go", "func storeNames() []string {\n\treturn []string{", `"extra",`},
	{"x/wowtoken/module.go", "ConsensusVersion() uint64 { return ", "1 + "},
	{"x/wowtoken/module.go", "RegisterServices(services module.Configurator) {", `
	_ = services.RegisterMigration(types.ModuleName, m.ConsensusVersion()-1, func(ctx sdk.Context) error {
		offer, err := m.keeper.Offer(ctx, 1)
		if err == nil {
			_, err = m.keeper.CancelOffer(ctx, sdk.MustAccAddressFromBech32(offer.Owner), 1)
		}
		return err
	})`},
}

// buildNextRelease lays the edits over the checkout, so that wowd needs no hook for tests.
func (u *user) buildNextRelease() (binary string) {
	checkout, err := filepath.Abs("..")
	require.NoError(u.t, err)
	edited := map[string]string{}
	for _, edit := range nextRelease {
		original, copied := filepath.Join(checkout, edit.file), strings.ReplaceAll(edit.file, "/", "_")
		if edited[original] == "" {
			content, err := os.ReadFile(original)
			require.NoError(u.t, err)
			u.write(copied, string(content))
			edited[original] = filepath.Join(u.dir, copied)
		}
		u.contains(u.read(copied), edit.after)
		u.write(copied, strings.Replace(u.read(copied), edit.after, edit.after+edit.insert, 1))
	}
	u.write("overlay.json", u.toJSON(map[string]any{"Replace": edited}))
	binary = filepath.Join(u.dir, "wowd-next")
	u.tool(checkout, nil, "go", "build", "-overlay", filepath.Join(u.dir, "overlay.json"), "-ldflags", "-s -w", "-o", binary, "./cmd/wowd")
	return binary
}

func TestChainHaltsForAnUpgradeAndTheNextReleaseResumesIt(t *testing.T) {
	s := newUser(t).unpack("v1")
	ctx, next := t.Context(), s.buildNextRelease()

	// The chain starts from the stored export, with quicker votes.
	genesis := s.parse(s.read(storedExport))
	voting, _ := genesis.at("app_state.gov.params").(map[string]any)
	voting["voting_period"], voting["expedited_voting_period"] = "1s", "0.5s"
	s.write(".wowd/config/genesis.json", s.toJSON(genesis.value))
	s.run("comet unsafe-reset-all")

	rpc := "tcp://" + s.freeAddress()
	start := "start --api.enable=false --grpc.enable=false --rpc.laddr " + rpc
	conn := s.connect(rpc)
	chain := host.New(conn)
	awaitHeight := func(height int64) {
		s.await(fmt.Sprint("block ", height), func() bool {
			reached, err := chain.Height(ctx)
			return err == nil && reached >= height
		})
	}
	old := s.openTerminal("%s", start)
	awaitHeight(s.export.InitialHeight)
	before, err := chain.Bridges(ctx, bridgetypes.QueryBridgesRequest{})
	require.NoError(t, err)
	require.NotEmpty(t, before)

	validator, err := chain.Sender("validator")
	require.NoError(t, err)
	now, err := chain.Height(ctx)
	require.NoError(t, err)
	plan := upgradetypes.Plan{Name: "next", Height: now + 40}
	proposal, err := govv1.NewMsgSubmitProposal([]sdk.Msg{&upgradetypes.MsgSoftwareUpgrade{Authority: testapp.Governance(), Plan: plan}},
		govv1.DefaultParams().MinDeposit, validator.Address(), "", "Upgrade", "To the next release", false)
	require.NoError(t, err)
	_, err = validator.Send(ctx, proposal, &govv1.MsgVote{ProposalId: 1, Voter: validator.Address(), Option: govv1.OptionYes})
	require.NoError(t, err)

	halt := fmt.Sprintf(`NEEDED at height: %d`, plan.Height)
	old.shows(halt).interrupt().end(0)
	s.refused(halt, "%s", start)

	upgraded := s.openProgram(next, start)
	awaitHeight(plan.Height + 1)
	applied, err := upgradetypes.NewQueryClient(conn).AppliedPlan(ctx, &upgradetypes.QueryAppliedPlanRequest{Name: plan.Name})
	require.NoError(t, err)
	require.Equal(t, plan.Height, applied.Height)
	offer, err := chain.Token.Offer(ctx, &wowtypes.QueryOfferRequest{OfferId: 1})
	require.NoError(t, err)
	require.Equal(t, wowtypes.OfferCancelled, offer.Offer.Status, "the migration has not run")
	after, err := chain.Bridges(ctx, bridgetypes.QueryBridgesRequest{})
	require.NoError(t, err)
	require.Equal(t, before, after)

	// It starts again with the added store, and takes a burn of tokens minted before the export.
	upgraded.interrupt().end(0)
	upgraded = s.openProgram(next, start)
	awaitHeight(plan.Height + 2)
	crosser, err := chain.Sender("crosser")
	require.NoError(t, err)
	_, err = crosser.Send(ctx, &bridgetypes.MsgBurn{
		Hodler: s.Crosser, Amount: sdk.NewInt64Coin(agentToken, s.Tokens-wallet.DOGE), Address: regtesttest.NewKey(t).Address(nakamoto.DogecoinRegtest),
	})
	require.NoError(t, err)
	left, err := chain.Balance(ctx, s.Crosser, agentToken)
	require.NoError(t, err)
	require.Equal(t, wallet.DOGE, left.Amount.Int64())
	s.contains(s.run("query bridge audit --node %s", rpc), "balanced: true")
	upgraded.interrupt().end(0)

	for _, command := range []string{start, "export"} {
		s.refused(fmt.Sprintf(`upgraded to "next" at height %d, by a later wowd`, plan.Height), "%s", command)
	}
}

func (s stored) connect(rpc string) client.Context {
	ring, err := node.TestKeyring(s.home())
	require.NoError(s.t, err)
	conn, err := client.NewClientFromNode(rpc)
	require.NoError(s.t, err)
	return app.DefaultEncoding().ClientContext().WithClient(conn).WithKeyring(ring).WithChainID(s.export.ChainID)
}
