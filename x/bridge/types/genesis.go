package types

import (
	"errors"
	"fmt"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// DefaultGenesis returns the state with no peg.
func DefaultGenesis() *GenesisState { return &GenesisState{Params: DefaultParams()} }

// Validate checks the form of each record and what it refers to. The sums are checked against
// x/bank by the audit, when the state is imported.
func (g *GenesisState) Validate() error {
	if err := g.Params.Validate(); err != nil {
		return err
	}
	check := &genesisCheck{genesis: g, listed: map[string]bool{}}
	return modkit.FirstError(
		func() error { return modkit.CheckEach("pegs", g.Pegs, check.peg) },
		func() error { return modkit.CheckEach("pools", g.Pools, check.pool) },
		func() error { return modkit.CheckEach("bridges", g.Bridges, check.bridge) },
		func() error { return modkit.CheckEach("withdrawals", g.Withdrawals, check.withdrawal) },
		func() error { return modkit.CheckEach("outputs", g.Outputs, check.output) },
		func() error { return modkit.CheckEach("partial_reports", g.PartialReports, check.partialReport) },
		func() error { return modkit.CheckEach("cuts_applied", g.CutsApplied, check.cutsApplied) },
	)
}

// genesisCheck remembers the records checked so far, so that later ones can be checked against them.
type genesisCheck struct {
	genesis                           *GenesisState
	pegs, pools, bridges, withdrawals uint64
	listed                            map[string]bool
}

func inOrder(count *uint64, number uint64) error {
	*count++
	if number != *count {
		return fmt.Errorf("its number is %d, not %d", number, *count)
	}
	return nil
}

func (c *genesisCheck) once(format string, key ...any) error {
	name := fmt.Sprintf(format, key...)
	if c.listed[name] {
		return fmt.Errorf("%s is listed twice", name)
	}
	c.listed[name] = true
	return nil
}

func (c *genesisCheck) checkPeg(pegID uint64) error {
	if pegID == 0 || pegID > c.pegs {
		return ErrPegNotFound.Wrapf("peg %d", pegID)
	}
	return nil
}

func (c *genesisCheck) checkBridge(pegID, bridgeID uint64) error {
	if bridgeID == 0 || bridgeID > c.bridges || c.genesis.Bridges[bridgeID-1].PegId != pegID {
		return ErrBridgeNotFound.Wrapf("bridge %d on peg %d", bridgeID, pegID)
	}
	return nil
}

func (c *genesisCheck) checkAddress(pegID uint64, field, address string) error {
	network, err := relaytypes.ParseNetwork(c.genesis.Pegs[pegID-1].Network)
	if err != nil {
		return err
	}
	canonical, err := ParseAddress(network, field, address)
	if err == nil && canonical != address {
		return fmt.Errorf("%s: write it as %s", field, canonical)
	}
	return err
}

func checkAmounts(record string, amounts ...math.Int) error {
	for _, amount := range amounts {
		if err := modkit.CheckAmount("an amount of the "+record, amount); err != nil {
			return err
		}
	}
	return nil
}

// maxTotalBits bounds a total to which the same coins may add many times, so that it can pass any amount of them.
const maxTotalBits = 224

func checkTotal(name string, total math.Int) error {
	if total.IsNil() || total.IsNegative() || total.BigInt().BitLen() > maxTotalBits {
		return fmt.Errorf("an amount of the %s must be from 0 to 2^%d", name, maxTotalBits)
	}
	return nil
}

func (c *genesisCheck) peg(peg Peg) error {
	return errors.Join(inOrder(&c.pegs, peg.Id), peg.Validate())
}

// checkToken checks that a record spells its y and its denom as the chain does.
func checkToken(pegID uint64, rate, denom string) error {
	y, err := wowtypes.ParseRate(rate)
	if err != nil {
		return err
	}
	if token := wowtypes.NewToken(pegID, y); token.Denom != denom || token.Y != rate {
		return fmt.Errorf("its denom and y must be %s and %s", token.Denom, token.Y)
	}
	return nil
}

func (c *genesisCheck) bridge(b Bridge) error {
	if err := errors.Join(inOrder(&c.bridges, b.Id), c.checkPeg(b.PegId), checkToken(b.PegId, b.Y, b.Denom)); err != nil {
		return err
	}
	switch {
	case b.ChangedAt < 0:
		return errors.New("its changed_at is negative")
	case b.Mode != CrossByRegistration && b.Mode != CrossByMemo, b.Status < BridgeOpen || b.Status > BridgeClosed:
		return errors.New("its mode or status is unknown")
	case b.Status == BridgeRegistered && b.Registration == nil, b.Status == BridgeClosing && b.CloseDeadline == nil:
		return fmt.Errorf("it is %s with no deadline", b.Status.Word())
	case b.Fee.Bps > modkit.WholeBps:
		return errors.New("its fee is over 100%")
	}
	ledger := b.Ledger
	err := errors.Join(
		modkit.CheckStoredAccount("operator", b.Operator),
		c.checkAddress(b.PegId, "head", b.Head),
		c.once("head %s of peg %d", b.Head, b.PegId),
		checkAmounts("bridge", b.Fee.Flat, b.MinLock, b.Capacity, b.BurnBounty, b.Collateral, b.BurnBountyLeft, b.Locked, b.Held),
		checkAmounts("ledger", ledger.Minted, ledger.Owed, ledger.Paid, ledger.Compensated),
		checkTotal("ledger", ledger.Compensation),
	)
	if b.QueuePosition != 0 {
		err = errors.Join(err, c.once("queue position %d", b.QueuePosition))
	}
	if b.Crossing != nil {
		err = errors.Join(err, modkit.CheckStoredAccount("recipient", b.Crossing.Recipient), checkAmounts("crossing", b.Crossing.Received))
	}
	if b.Registration != nil {
		err = errors.Join(err, b.Registration.validate())
	}
	if err != nil {
		return err
	}
	return c.poolBridge(b)
}

func (r Registration) validate() error {
	if err := errors.Join(
		modkit.CheckStoredAccount("crosser", r.Crosser),
		modkit.CheckStoredAccount("recipient", r.Recipient),
		checkAmounts("registration", r.Amount, r.LockBounty, r.Deposit, r.Paid),
	); err != nil {
		return err
	}
	switch payment := r.LargestPayment; {
	case r.Amount.IsZero() || r.Paid.IsZero() != (payment == nil):
		return errors.New("its registration needs an amount, and a largest payment if anything is paid")
	case payment != nil:
		return errors.Join(checkAmounts("payment", payment.Amount),
			modkit.CheckStoredAccount("relayer", payment.Relayer), modkit.CheckStoredAccount("reporter", payment.Reporter))
	}
	return nil
}

func (c *genesisCheck) withdrawal(w Withdrawal) error {
	id, err := ParseWithdrawalID(w.Id)
	if err := errors.Join(err, inOrder(&c.withdrawals, w.Number), c.checkBridge(w.PegId, w.BridgeId)); err != nil {
		return err
	}
	if w.Status < WithdrawalOpen || w.Status > WithdrawalTooSmall {
		return errors.New("its status is unknown")
	}
	if b := c.genesis.Bridges[w.BridgeId-1]; w.Denom != b.Denom || w.Operator != b.Operator {
		return fmt.Errorf("its denom and operator must be %s and %s", b.Denom, b.Operator)
	}
	return errors.Join(
		c.once("withdrawal %s", id),
		modkit.CheckStoredAccount("hodler", w.Hodler),
		c.checkAddress(w.PegId, "address", w.Address),
		checkAmounts("withdrawal", w.Amount, w.Escrow),
	)
}

func (c *genesisCheck) output(output Output) error {
	txid, err := ParseTxid(output.Txid)
	if output.BridgeId != 0 {
		err = errors.Join(err, c.checkBridge(output.PegId, output.BridgeId))
	} else if output.Height != 0 || output.Credited {
		err = errors.Join(err, errors.New("it has a height or is credited, and has no bridge"))
	}
	if output.Later && !output.Credited || output.Declined && output.Credited || (output.Later || output.Declined) && !output.Used {
		err = errors.Join(err, errors.New("a later payment that is used is either credited or declined"))
	}
	return errors.Join(err, c.checkPeg(output.PegId), checkAmounts("output", math.NewInt(output.Value)),
		c.once("output %s:%d of peg %d", txid, output.Index, output.PegId))
}

func (c *genesisCheck) partialReport(report PartialReport) error {
	txid, err := ParseTxid(report.Txid)
	return errors.Join(err, c.checkPeg(report.PegId), c.once("the report of %s to peg %d", txid, report.PegId))
}

func (c *genesisCheck) cutsApplied(applied CutsApplied) error {
	return errors.Join(c.checkPeg(applied.PegId), c.once("the count of cuts of peg %d", applied.PegId))
}
