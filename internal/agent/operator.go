package agent

import (
	"context"
	"errors"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// OperatorConfig says what an Operator serves.
type OperatorConfig struct {
	PegID  uint64
	Offers []Offer
	// Keys must serve this peg alone. Key 0 holds the coins that pay source fees; the rest are heads.
	Keys *wallet.Keychain
	// Dir is where it saves each payment before broadcasting it.
	Dir string
}

// Operator keeps bridges open and pays their withdrawals.
type Operator struct {
	env    Env
	config OperatorConfig
	feeKey *wallet.Key
	// heads holds, by address, the keys that are or were heads on the peg: those from 1 to len(heads).
	heads map[string]*wallet.Key
	// imported holds the addresses that the node has been told to watch.
	imported map[string]bool
	seen     paymentIndex
}

// NewOperator returns an Operator.
func NewOperator(env Env, config OperatorConfig) (*Operator, error) {
	feeKey, err := config.Keys.Key(0)
	return &Operator{env: env, config: config, feeKey: feeKey, heads: map[string]*wallet.Key{}, imported: map[string]bool{}}, err
}

// FeeAddress returns the source address whose coins pay the fees, and has the node watch it. The
// node sees only what is paid to it afterwards.
func (o *Operator) FeeAddress(ctx context.Context) (string, error) { return o.watch(ctx, o.feeKey) }

// FeeKey returns the key of that address.
func (o *Operator) FeeKey() *wallet.Key { return o.feeKey }

// HeadKey returns the key of a head that a round has met.
func (o *Operator) HeadKey(head string) (*wallet.Key, bool) {
	key, ours := o.heads[head]
	return key, ours
}

// Round pays what is due, then opens what is missing. A failure of one does not stop the other.
func (o *Operator) Round(ctx context.Context) error {
	peg, err := o.env.Host.Peg(ctx, o.config.PegID)
	if err != nil {
		return fmt.Errorf("read peg %d: %w", o.config.PegID, err)
	}
	// The heads come first: a bridge whose opening is still under way is then either listed, or has
	// the head that is tried next, and so is never opened twice.
	if err := o.findHeads(ctx); err != nil {
		return err
	}
	listed, err := o.env.Host.Bridges(ctx, bridgetypes.QueryBridgesRequest{PegId: peg.Id, Operator: o.env.Sender.Address()})
	if err != nil {
		return fmt.Errorf("list the bridges: %w", err)
	}
	var bridges []bridgetypes.Bridge
	for _, bridge := range listed {
		// Whoever opened a bridge by hand, with a head of their own, pays from it by hand.
		if _, ours := o.heads[bridge.Head]; ours {
			bridges = append(bridges, bridge)
		}
	}
	return errors.Join(o.payWithdrawals(ctx, peg, bridges), o.openBridges(ctx, listed))
}

// nextHead returns the first key that is not known to be a head.
func (o *Operator) nextHead() (*wallet.Key, error) {
	return o.config.Keys.Key(uint32(len(o.heads)) + 1)
}

// findHeads learns from the chain which keys have been used.
func (o *Operator) findHeads(ctx context.Context) error {
	for {
		key, err := o.nextHead()
		if err != nil {
			return err
		}
		head := key.Address(o.env.Node.Network())
		_, err = o.env.Host.Bridge.BridgeByHead(ctx, &bridgetypes.QueryBridgeByHeadRequest{PegId: o.config.PegID, Head: head})
		if errors.Is(err, bridgetypes.ErrBridgeNotFound) {
			return nil
		} else if err != nil {
			return fmt.Errorf("look up head %s: %w", head, err)
		}
		o.heads[head] = key
	}
}

// watch has the node's wallet watch a key's address, and returns that.
func (o *Operator) watch(ctx context.Context, key *wallet.Key) (string, error) {
	address := key.Address(o.env.Node.Network())
	if !o.imported[address] {
		if err := o.env.Node.ImportAddress(ctx, address, false); err != nil {
			return "", fmt.Errorf("have the source node watch %s: %w", address, err)
		}
		o.imported[address] = true
	}
	return address, nil
}
