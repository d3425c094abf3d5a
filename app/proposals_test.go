package app_test

import (
	"bytes"
	"strings"
	"testing"

	upgradetypes "cosmossdk.io/x/upgrade/types"
	codectypes "github.com/cosmos/cosmos-sdk/codec/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/x/authz"
	govv1 "github.com/cosmos/cosmos-sdk/x/gov/types/v1"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/files/filelimit"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

func rawAny(name string, content ...string) *codectypes.Any {
	return &codectypes.Any{TypeUrl: "/" + name, Value: []byte(strings.Join(content, ""))}
}

func inUpgradePlan(inner *codectypes.Any) sdk.Msg {
	return &upgradetypes.MsgSoftwareUpgrade{Authority: testapp.Governance(), Plan: upgradetypes.Plan{Name: "x", Height: 1e9, UpgradedClientState: inner}} //nolint:staticcheck // the chain still stores it
}

func inExec(inner *codectypes.Any) sdk.Msg {
	return &authz.MsgExec{Grantee: testapp.Governance(), Msgs: []*codectypes.Any{inner}}
}

func TestNoProposalSpoilsAnExport(t *testing.T) {
	send := func(amount string) *codectypes.Any {
		return rawAny("cosmos.bank.v1beta1.MsgSend", part(3, part(1, "ustake"), part(2, amount)))
	}
	chain := testapp.New(t)
	proposer := chain.Accounts[0]
	submit := func(msg sdk.Msg) error {
		proposal, err := govv1.NewMsgSubmitProposal([]sdk.Msg{msg}, testapp.Stake(10_000_000), proposer.String(), "", "title", "summary", false)
		require.NoError(t, err)
		_, err = chain.Deliver(proposer, proposal)
		return err
	}
	for name, msg := range map[string]sdk.Msg{
		"a whole amount that is never unpacked": inUpgradePlan(send("15")),
		"an amount that is left out":            inExec(send("")),
		"a decimal that is left out":            inExec(rawAny("cosmos.mint.v1beta1.MsgUpdateParams")),
		"bytes whose base64 is all digits":      inExec(rawAny("ibc.core.channel.v1.MsgChannelOpenAck", part(5, strings.Repeat("\xd7\x5d\x75", 26_000)))),
	} {
		require.NoError(t, submit(msg), name)
	}
	for i, msg := range []sdk.Msg{inUpgradePlan(send("1.5")), inUpgradePlan(rawAny("cosmos.crypto.secp256r1.PubKey", part(1, "x")))} {
		require.ErrorContains(t, submit(msg), "cannot be written as JSON")
		// The first release took it.
		chain.Write(func(ctx sdk.Context) {
			now := chain.Now()
			taken, err := govv1.NewProposal([]sdk.Msg{msg}, uint64(100+i), now, now, "", "old", "summary", proposer.Address, false)
			require.NoError(t, err)
			taken.Status = govv1.StatusRejected
			require.NoError(t, chain.App.GovKeeper.SetProposal(ctx, taken))
		})
	}

	genesis, err := chain.App.Export(app.ExportOptions{})
	require.NoError(t, err)
	require.NoError(t, filelimit.Genesis.CheckJSON(bytes.NewReader(genesis.AppState)))
	require.Equal(t, 2, bytes.Count(genesis.AppState, []byte("its messages were dropped")))
	chain.Import(genesis)
}

func TestAHugeNumberInAGenesisIsRefusedBeforeItIsParsed(t *testing.T) {
	state := app.DefaultGenesisState()
	state["bank"] = []byte(`{"supply":[{"denom":"ustake","amount":"` + strings.Repeat("9", 3_000_000) + `"}]}`)
	require.ErrorContains(t, state.Validate(), "amount has more than 1000 digits")
}
