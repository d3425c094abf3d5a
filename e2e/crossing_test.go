//go:build e2e

package e2e

import (
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

const bridgeRoutes = "/wowbridge/bridge/v1"

const paidWithdrawals = bridgeRoutes + "/withdrawals?status=WITHDRAWAL_STATUS_PAID"

// The devnet's agents do all but the Crosser's and the Hodler's part.
func TestCrossingAndRedemption(t *testing.T) {
	d := newUser(t).startQuickDevnet()
	crosser, hodler := d.address("crosser"), d.address("hodler")
	relays := d.get("/wowbridge/relay/v1/relays")
	require.Equal(t, 1, relays.at("relays.#"))
	require.Equal(t, "dogecoin-regtest", relays.at("relays.0.network"))

	refuseBadLocks(d)
	reserved := d.tx("crosser", "bridge register 1 512.5 --lock-bounty 0.25")
	d.contains(reserved, "Pay exactly: 512.5 DOGE", "Deadline:", "Will arrive: 508.7375 WOW[100] (denom wow/1/100) at "+crosser)
	head := d.find(`To address: +(\S+)`, reserved)
	lock := d.run("source send 512.5 dogecoin:%s?amount=512.5", head)
	d.awaitREST(balanceRoute(crosser, token), "balance.amount", "50873750000")
	d.contains(d.run("query relay verify-transaction %s", strings.ToUpper(lock)), "in_history: true", lock)
	d.refused("reported already", "tx bridge report %s --from crosser --yes", lock)

	crossByMemo(d, hodler)
	require.Equal(t, "81250000000", d.get("/wowbridge/wowtoken/v1/tokens/%s", token).at("token.supply.amount"))
	require.Equal(t, head, d.get("%s/queues/%s", bridgeRoutes, token).at("bridges.0.head"))
	require.Equal(t, "1", d.get("%s/pegs/1/heads/%s", bridgeRoutes, head).at("bridge.id"))

	sendWholeTokens(d)

	first, second := d.run("source new-address"), regtesttest.NewKey(t).Address(nakamoto.DogecoinRegtest)
	refuseBadBurns(d, first, head)
	d.contains(d.tx("crosser", "bridge burn 400WOW/1/100 dogecoin:%s", first), "Burned 400 WOW[100].", "400 DOGE at "+first, "unpaid you get 4stake")
	burned := d.parse(d.tx("hodler", "bridge burn all %s --output json", second))
	require.Equal(t, "11250000000", burned.at("response.withdrawals.0.amount"), "the rest of the first bridge")
	require.Equal(t, "3", burned.at("response.withdrawals.1.bridge_id"))
	require.Equal(t, "/wowbridge.bridge.v1.EventBridgeEmptied", burned.at("events.0.@type"))
	require.Equal(t, "/wowbridge.bridge.v1.EventWithdrawalOpened", burned.at("events.1.@type"))

	d.awaitREST(paidWithdrawals, "withdrawals.#", "3")
	require.Equal(t, "296.7 DOGE", d.run("source balance %s", second))
	require.Equal(t, "400 DOGE", d.run("source balance %s", first))
	require.Equal(t, true, d.get("%s/audit", bridgeRoutes).at("balanced"))
	checkOverGRPC(d, burned.text("response.withdrawals.1.id"), second)
	checkRESTErrors(d)
	require.Zero(t, d.signal(syscall.SIGINT))
}

func sendWholeTokens(d *devnet) {
	faucet := d.address("faucet")
	for amount, want := range map[string]string{
		"49.5wow/1/100": "write 49.5WOW/1/100",
		"25WOW/1/7":     "nobody on this chain holds any wow/1/7",
		"25doge":        "nobody on this chain holds any doge",
	} {
		d.refused(want, "tx bank send crosser %s %s --yes", faucet, amount)
	}
	d.run("tx bank send crosser %s 25WOW/1/100 --yes", faucet)
	d.awaitREST(balanceRoute(faucet, token), "balance.amount", "2500000000")
	d.run("tx bank send faucet %s 2500000000wow/1/100 --yes", d.address("crosser"))
	d.awaitREST(balanceRoute(faucet, token), "balance.amount", "0")
}

func refuseBadLocks(d *devnet) {
	for line, want := range map[string]string{
		"register 1 10000.00000001":          "takes from 100 DOGE to 10000 DOGE",
		"register 1 500.123456789":           "more than 8 decimals",
		"register 1 500 --lock-bounty 499":   "would leave nothing",
		"register 3 500":                     "is crossed by memo",
		"register 99 500":                    "no such bridge",
		"register 1 500 --recipient cosmos1": "neither an address",
		"report 1234":                        "a txid is 64 hex digits",
		"report " + strings.Repeat("ab", 32): "transaction not found",
		"burn 100 anywhere":                  "holds no WOW[y]",
	} {
		d.refused(want, "tx bridge %s --from crosser --yes", line)
	}
}

func crossByMemo(d *devnet, hodler string) {
	d.refused("takes from 100 DOGE to 10000 DOGE", "query bridge lock-memo 3 10001 hodler")
	d.refused("ignores memos", "query bridge lock-memo 2 300 hodler")
	module := d.get("/cosmos/auth/v1beta1/module_accounts/bridge").text("account.base_account.address")
	d.refused("is a module account", "query bridge lock-memo 3 300 %s", module)

	stdout, quoteWarning := d.both("query bridge lock-memo 3 300 hodler --output json")
	plan := d.parse(stdout)
	_, payWarning := d.both("source send %s %s --memo %s", plan.text("payments.0.amount"), plan.text("payments.0.address"), plan.text("memo"))
	d.contains(quoteWarning, memoWarning)
	d.contains(payWarning, memoWarning)
	d.awaitREST(balanceRoute(hodler, token), "balance.amount", "29670000000")
}

const memoWarning = "trusts the Operator, and everyone else, not to get in first"

func refuseBadBurns(d *devnet, address, head string) {
	for line, want := range map[string]string{
		"200 " + regtesttest.NewKey(d.t).Address(nakamoto.Dogecoin): "it is for the network dogecoin, not dogecoin-regtest",
		"200 " + head:              "the address is a bridge head",
		"600 " + address:           "you hold 508.7375 WOW[100]",
		"200.000000001 " + address: "more than 8 decimals",
		"20 " + address:            "offer at least 100 DOGE",
		"20 --dry-run " + address:  "offer at least 100 DOGE",
		// With its gas given, it is not tried first, and fails in its block.
		"20 --gas 300000 " + address: "offer at least 100 DOGE",
	} {
		d.refused(want, "tx bridge burn %s --from crosser --yes", line)
	}
}

func checkOverGRPC(d *devnet, withdrawalID, address string) {
	ctx := d.t.Context()
	res, err := d.grpc.Bridge.Withdrawal(ctx, &bridgetypes.QueryWithdrawalRequest{WithdrawalId: withdrawalID})
	require.NoError(d.t, err)
	require.Equal(d.t, bridgetypes.WithdrawalPaid, res.Withdrawal.Status)
	require.Equal(d.t, address, res.Withdrawal.Address)

	supply, err := d.grpc.Token.Token(ctx, &wowtypes.QueryTokenRequest{Denom: token})
	require.NoError(d.t, err)
	require.Equal(d.t, (8125-4000-2967)*wallet.DOGE/10, supply.Token.Supply.Amount.Int64())
	require.Equal(d.t, 2*wallet.DOGE, d.balance(d.address("relayer"), token), "the relay tax on two crossings")
	require.Equal(d.t, wallet.DOGE/4, d.balance(d.address("reporter"), token), "the lock bounty")

	_, err = d.grpc.RelayStatus(ctx, 99)
	require.Equal(d.t, codes.NotFound, status.Code(err))
}

func checkRESTErrors(d *devnet) {
	for route, want := range map[string]int{
		"/wowbridge/relay/v1/relays/99":                           http.StatusNotFound,
		"/wowbridge/relay/v1/relays/1/history/4000000":            http.StatusNotFound,
		"/wowbridge/wowtoken/v1/tokens/wow/1/1_2":                 http.StatusNotFound,
		bridgeRoutes + "/bridges/99":                              http.StatusNotFound,
		bridgeRoutes + "/withdrawals/" + strings.Repeat("00", 12): http.StatusNotFound,
		"/wowbridge/relay/v1/relays/first":                        http.StatusBadRequest,
		"/wowbridge/relay/v1/relays/1/deposits/nobody":            http.StatusBadRequest,
		"/wowbridge/wowtoken/v1/tokens/ustake":                    http.StatusBadRequest,
		bridgeRoutes + "/queues/wow/1/0100":                       http.StatusBadRequest,
		bridgeRoutes + "/withdrawals/xyz":                         http.StatusBadRequest,
		bridgeRoutes + "/pegs/1/heads/nowhere":                    http.StatusBadRequest,
	} {
		status, body := d.fetch(d.rest + route)
		require.Equal(d.t, want, status, "%s: %v", route, body)
		require.NotEmpty(d.t, body.at("message"), route)
	}
}
