package web

import (
	"context"
	"net/http"
	"strings"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

func readID(field, text string) (uint64, error) {
	id, err := display.ParseNumber[uint64](field, text)
	if err != nil || id == 0 {
		return 0, refuse("%s: %.70q is not a whole number above 0", field, text)
	}
	return id, nil
}

func readAccount(text string) (string, error) {
	address, err := sdk.AccAddressFromBech32(text)
	if err != nil {
		return "", refuse("account: %.100q is not an address of this chain", text)
	}
	return address.String(), nil
}

// readVisitor returns the account in a request's query, or "" for a visitor with no wallet.
func readVisitor(r *http.Request) (string, error) {
	if text := r.FormValue("account"); text != "" {
		return readAccount(text)
	}
	return "", nil
}

// readAmount reads whole coins, as a person types them.
func readAmount(text string) (math.Int, error) {
	amount, err := display.ParseAmount(strings.TrimSpace(text))
	switch {
	case err != nil:
		return amount, refuse("%v", err)
	case amount.IsZero():
		return amount, refuse("the amount is zero")
	}
	return amount, nil
}

// readPeg loads the peg in a request's path.
func (s *site) readPeg(r *http.Request) (guide.PegInfo, error) {
	id, err := readID("peg", r.PathValue("peg"))
	if err != nil {
		return guide.PegInfo{}, err
	}
	return guide.LoadPeg(r.Context(), s.chain.Queries, id)
}

// readBridge returns a bridge with its peg.
func (s *site) readBridge(ctx context.Context, text string) (*types.QueryBridgeResponse, guide.PegInfo, error) {
	id, err := readID("bridge", text)
	if err != nil {
		return nil, guide.PegInfo{}, err
	}
	res, err := s.chain.Bridge.Bridge(ctx, &types.QueryBridgeRequest{BridgeId: id})
	if err != nil {
		return nil, guide.PegInfo{}, err
	}
	p, err := guide.LoadPeg(ctx, s.chain.Queries, res.Bridge.PegId)
	return res, p, err
}

// crossingForm is what a Crosser fills in.
type crossingForm struct {
	Bridge        string `json:"bridge"`
	Amount        string `json:"amount"`
	RefundAddress string `json:"refund_address"`
}

// message leaves the bridge at 0 if the form names none.
func (f crossingForm) message(p guide.PegInfo, account string) (*types.MsgRegister, error) {
	amount, err := readAmount(f.Amount)
	msg := &types.MsgRegister{Crosser: account, Recipient: account, Amount: amount, LockBounty: math.ZeroInt()}
	if err == nil && f.Bridge != "" {
		msg.BridgeId, err = readID("bridge", f.Bridge)
	}
	if refunds := strings.TrimSpace(f.RefundAddress); err == nil && refunds != "" {
		msg.RefundAddress, err = types.ParseAddress(p.Network, "refund address", refunds)
	}
	return msg, err
}

// burnForm is what a Hodler fills in.
type burnForm struct {
	Denom   string `json:"denom"`
	Amount  string `json:"amount"`
	Address string `json:"address"`
}

func (s *site) readBurn(ctx context.Context, f burnForm, account string) (msg *types.MsgBurn, p guide.PegInfo, err error) {
	token, err := wowtypes.ParseDenom(f.Denom)
	if err != nil {
		return nil, p, refuse("denom: %s", err.Error())
	}
	amount, err := readAmount(f.Amount)
	if err != nil {
		return nil, p, err
	}
	if p, err = guide.LoadPeg(ctx, s.chain.Queries, token.PegId); err != nil {
		return nil, p, err
	}
	held, err := s.chain.Balance(ctx, account, f.Denom)
	if err != nil {
		return nil, p, err
	}
	if held.Amount.LT(amount) {
		return nil, p, refuse("you hold only %s", display.Tokens(held.Amount, held.Denom))
	}
	address, err := p.ParsePayoutAddress(ctx, strings.TrimSpace(f.Address))
	return &types.MsgBurn{Hodler: account, Amount: sdk.NewCoin(f.Denom, amount), Address: address}, p, err
}
