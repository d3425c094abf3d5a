package web

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// payment is a payment that the source node has, with what it waits for.
type payment struct {
	Txid     string       `json:"txid"`
	Amount   guide.Amount `json:"amount"`
	Progress string       `json:"progress"`
}

type crossingView struct {
	Peg pegView `json:"peg"`
	// Account is the visitor for whom the address to pay was given or withheld.
	Account  string         `json:"account"`
	Crossing guide.Crossing `json:"crossing"`
	Payments []payment      `json:"payments,omitempty"`
	// Watched says that a payment would show before it is reported.
	Watched bool `json:"watched"`
	// ScanNotice says why a payment may show late though there is a source node.
	ScanNotice string `json:"scan_notice,omitempty"`
	// QR is the crossing's URI, if it has one.
	QR *qrCode `json:"qr,omitempty"`
}

func (s *site) showCrossing(r *http.Request) (any, error) {
	visitor, err := readVisitor(r)
	if err != nil {
		return nil, err
	}
	return s.viewCrossing(r.Context(), r.PathValue("bridge"), guide.Payer{Account: visitor, Agreed: r.FormValue("agreed") == "true"})
}

// viewCrossing describes a crossing to a visitor, who may be about to pay it.
func (s *site) viewCrossing(ctx context.Context, bridge string, visitor guide.Payer) (view crossingView, err error) {
	res, p, err := s.readBridge(ctx, bridge)
	if err != nil {
		return view, err
	}
	b := res.Bridge
	if b.Registration == nil && b.Crossing == nil {
		return view, notFound(fmt.Sprintf("nobody has reserved or crossed bridge %d", b.Id))
	}
	view.Peg, view.Account = s.viewPeg(ctx, p), visitor.Account
	var seen []guide.Payment
	if b.Status == types.BridgeRegistered {
		scan := s.source.scan(ctx, p, fmt.Sprint("bridge ", b.Id), func(node *rpc.Client) (*guide.PaymentScanner, error) {
			return p.CrossingScanner(ctx, node, b)
		})
		seen, view.Watched, view.ScanNotice = scan.seen, scan.current, scan.notice
	}
	if b.Status == types.BridgeRegistered && b.Pool != nil {
		if visitor.MaxY, err = s.lowestYOf(ctx, p); err != nil {
			return view, err
		}
	}
	if view.Crossing, err = p.WithLaterPayments(ctx, p.CrossingForPayer(visitor, b, seen, s.source.check(ctx, p.Relay)), b); err != nil {
		return view, err
	}
	for _, sent := range view.Crossing.Payments {
		view.Payments = append(view.Payments, payment{sent.Txid, sent.Amount, p.Progress(view.Crossing, sent)})
	}
	if view.Crossing.URI != "" {
		view.QR, err = drawQR(view.Crossing.URI)
	}
	return view, err
}

type withdrawalView struct {
	Peg        pegView          `json:"peg"`
	Withdrawal guide.Withdrawal `json:"withdrawal"`
	Y          string           `json:"y"`
	OpenedAt   time.Time        `json:"opened_at"`
	Payments   []payment        `json:"payments,omitempty"`
	ScanNotice string           `json:"scan_notice,omitempty"`
}

func (s *site) showWithdrawal(r *http.Request) (any, error) {
	ctx := r.Context()
	id, err := types.ParseWithdrawalID(r.PathValue("withdrawal"))
	if err != nil {
		return nil, err
	}
	res, err := s.chain.Bridge.Withdrawal(ctx, &types.QueryWithdrawalRequest{WithdrawalId: id.String()})
	if err != nil {
		return nil, err
	}
	w := res.Withdrawal
	token, err := wowtypes.ParseDenom(w.Denom)
	if err != nil {
		return nil, err
	}
	p, err := guide.LoadPeg(ctx, s.chain.Queries, w.PegId)
	if err != nil {
		return nil, err
	}
	var scan scanResult
	if w.Status == types.WithdrawalOpen {
		scan = s.source.scan(ctx, p, "withdrawal "+w.Id, func(node *rpc.Client) (*guide.PaymentScanner, error) {
			return p.BurnScanner(ctx, node, guide.Burn{w}), nil
		})
	}
	view := withdrawalView{Peg: s.viewPeg(ctx, p), Withdrawal: p.WithdrawalOf(w, scan.seen), Y: token.Y, OpenedAt: w.OpenedAt, ScanNotice: scan.notice}
	for _, sent := range scan.seen {
		view.Payments = append(view.Payments, payment{sent.Txid, sent.Amount, sent.Describe(p.Relay)})
	}
	return view, nil
}
