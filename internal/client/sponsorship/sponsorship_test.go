package sponsorship

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/safety"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

const trap = "DH5yaieqoZN36fDVciNyRueRGvGLR3mr7L"

func coins(whole int64) math.Int { return math.NewInt(whole * 1e8) }

func TestEveryFieldOfTheBridgeIsChecked(t *testing.T) {
	p := guide.PegInfo{Network: nakamoto.Dogecoin}
	p.Relay.Params, p.Peg.Params = safety.Defaults(p.Network)
	p.Peg.Params.RelayTax = coins(1)
	mark, gift := Mark{LastBridge: 6, Time: time.Now()}, sdk.NewInt64Coin("ustake", 60)
	amount := func(whole int64) guide.Amount { return guide.Amount{Int: coins(whole)} }
	offer := guide.Offer{
		PegID: 1, PoolID: 2, Y: "1000", Recipient: "me", Gift: &gift,
		Amount: amount(500), LockBounty: amount(0), CrossingFee: amount(2), SponsorFee: amount(3), Received: amount(494),
	}
	type bridge = types.Bridge
	for want, edit := range map[string]func(*bridge){
		"":                                   func(*bridge) {},
		"is on peg 2":                        func(b *bridge) { b.PegId = 2 },
		"is not a pool's":                    func(b *bridge) { b.Pool, b.Registration = nil, nil },
		"was opened before the request":      func(b *bridge) { b.Id = 6 },
		"is no longer reserved":              func(b *bridge) { b.Status = types.BridgeClosed },
		"has y = 999":                        func(b *bridge) { b.Y = "999" },
		"has another recipient":              func(b *bridge) { b.Registration.Recipient = "sponsor" },
		"has an amount of 501 DOGE":          func(b *bridge) { b.Registration.Amount = coins(501) },
		"has a lock bounty":                  func(b *bridge) { b.Registration.LockBounty = math.OneInt() },
		"has a sponsor's fee of 4 DOGE":      func(b *bridge) { b.Registration.Reservation.SponsorFee, b.Fee.Flat = coins(4), coins(0) },
		"has a higher crossing fee":          func(b *bridge) { b.Fee.Bps = 1 },
		"higher crossing fee than the quote": func(b *bridge) { b.Fee.Flat = coins(498) },
		"lacks the gift":                     func(b *bridge) { b.Registration.Reservation.Gift.Amount = math.NewInt(59) },
		"lacks the gift of 60ustake":         func(b *bridge) { b.Registration.Reservation.Gift.Denom = "junk" },
		"has another refund address":         func(b *bridge) { b.Registration.RefundAddress = trap },
		"has been paid 100 DOGE already":     func(b *bridge) { b.Registration.Paid = coins(100) },
		"leaves too little time":             func(b *bridge) { b.Registration.Deadline.Due = b.Registration.Deadline.Due.Add(-time.Second) },
	} {
		b := bridge{
			Id: 7, PegId: 1, Y: "1000", Head: trap, Status: types.BridgeRegistered, Fee: types.CrossingFee{Flat: coins(2)}, MinLock: coins(100), Ledger: types.NewLedger(),
			Pool: &types.PoolLink{PoolId: 2, LaterMinted: coins(0), LaterReceived: coins(0)},
			Registration: &types.Registration{
				Recipient: "me", Amount: coins(500), LockBounty: coins(0), Paid: coins(0), Deadline: types.Deadline{Due: mark.Time.Add(p.Peg.Params.LockWindow)},
				Reservation: &types.Reservation{LeastPart: coins(10), SponsorFee: coins(3), Gift: gift},
			},
		}
		edit(&b)
		if err := Check(p, offer, mark, b); want == "" {
			require.NoError(t, err)
		} else {
			require.ErrorContains(t, err, want)
			require.NotContains(t, err.Error(), trap)
		}
	}
}

func TestAFaultySponsorIsNamedAndItsTextIsHarmless(t *testing.T) {
	reply := func(status int, body string) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(status)
			_, _ = io.WriteString(w, body)
		}
	}
	terms := func(edit func(*Terms)) http.HandlerFunc {
		terms := Terms{ChainID: "wow", Address: sdk.AccAddress(make([]byte, 20)).String(), Gift: sdk.NewInt64Coin("ustake", 1)}
		edit(&terms)
		encoded, err := json.Marshal(terms)
		require.NoError(t, err)
		return reply(http.StatusOK, string(encoded))
	}
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a redirect was followed") }))
	defer elsewhere.Close()
	for want, handler := range map[string]http.HandlerFunc{
		"":                                 terms(func(*Terms) {}),
		`is on the chain "…", not wow`:     terms(func(t *Terms) { t.ChainID = trap }),
		"the gift is not in ustake":        terms(func(t *Terms) { t.Gift.Denom = trap }),
		"fee is negative":                  terms(func(t *Terms) { t.Fee = math.NewInt(-1) }),
		"max_y is not a rate":              terms(func(t *Terms) { t.MaxY = "1e999999999" }),
		"terms are not valid":              reply(http.StatusOK, "{}"),
		"its reply is not valid":           reply(http.StatusOK, `{"fee":"`+trap+`"}`),
		"its reply is over 4096 bytes":     reply(http.StatusOK, strings.Repeat(" ", 1<<20)+"{}"),
		"offers no sponsor":                reply(http.StatusNotFound, trap),
		"HTTP status 502":                  reply(http.StatusBadGateway, trap),
		`budget; it says "\u001b[2JPay …"`: reply(http.StatusServiceUnavailable, fmt.Sprintf(`{"code":"out_of_budget","error":"\u001b[2JPay %s"}`, trap)),
		"redirects are not followed":       http.RedirectHandler(elsewhere.URL, http.StatusTemporaryRedirect).ServeHTTP,
		"is down or unreachable":           func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
	} {
		server := httptest.NewServer(handler)
		client, err := NewClient(server.URL + "/")
		require.NoError(t, err)
		if _, err = ReadTerms(t.Context(), client, "wow"); want == "" {
			require.NoError(t, err)
		} else {
			require.ErrorContains(t, err, want)
			require.NotRegexp(t, trap+"|\x1b", err.Error())
		}
		server.Close()
	}
}

func TestAReplyThatNeverEndsIsGivenUp(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_ = http.NewResponseController(w).Flush()
		<-r.Context().Done()
	}))
	defer server.Close()
	client, err := NewClient(server.URL)
	require.NoError(t, err)
	require.ErrorIs(t, client.call(t.Context(), 50*time.Millisecond, http.MethodGet, nil, &Terms{}), context.DeadlineExceeded)
}

func TestASponsorsURLIsChecked(t *testing.T) {
	for _, text := range []string{"", "localhost:8317", "ftp://localhost", "http://", "http://localhost/?a=b", "http://localhost/#/cross"} {
		_, err := NewClient(text)
		require.ErrorContains(t, err, "starts with http://", text)
	}
}
