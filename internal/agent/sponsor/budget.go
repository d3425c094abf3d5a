package sponsor

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/gofrs/flock"

	"github.com/wowbridge/wowbridge/internal/files/atomicfile"
	"github.com/wowbridge/wowbridge/internal/files/jsonfile"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

var errOverBudget = errors.New("the budget does not cover it")

// spending is the content of the state file.
type spending struct {
	ChainID string `json:"chain_id"`
	Address string `json:"address"`
	// Used is all that has been spent or may yet be lost.
	Used sdk.Coins `json:"used"`
	// Open lists the bridges whose deposits and gifts are part of Used, and may come back.
	Open []uint64 `json:"open"`
}

// budget counts what visitors cost. A cost is on disk before the transaction that could cause it is sent, and is taken
// back only once the chain shows that it did not arise. So a crash can waste budget, but never overspend it.
type budget struct {
	limit sdk.Coins
	path  string
	lock  *flock.Flock
	spending
}

func openBudget(path string, limit sdk.Coins, chainID, address string) (*budget, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	b := &budget{limit: limit, path: path, lock: flock.New(path + ".lock"), spending: spending{ChainID: chainID, Address: address}}
	switch locked, err := b.lock.TryLock(); {
	case err != nil:
		return nil, err
	case !locked:
		return nil, fmt.Errorf("another process is using %s", path)
	}
	if err := b.load(); err != nil {
		return nil, errors.Join(err, b.close())
	}
	return b, nil
}

func (b *budget) load() error {
	const remedy = "remove it to start the budget afresh"
	var saved spending
	switch _, err := jsonfile.Read(b.path, &saved, remedy); {
	case errors.Is(err, fs.ErrNotExist):
		return b.save()
	case err != nil:
		return err
	case saved.ChainID != b.ChainID || saved.Address != b.Address:
		return fmt.Errorf("%s is that of %.100q on %.100q: use another file, or %s", b.path, saved.Address, saved.ChainID, remedy)
	case saved.Used.IsAnyNil() || saved.Used.Validate() != nil:
		return fmt.Errorf("%s is damaged; %s", b.path, remedy)
	}
	b.spending = saved
	return nil
}

func (b *budget) save() error {
	content, err := jsonfile.Encode(b.spending)
	if err != nil {
		return err
	}
	return atomicfile.Write(b.path, content)
}

func (b *budget) close() error { return b.lock.Unlock() }

func (b *budget) covers(cost sdk.Coins) bool {
	return cost.IsZero() || b.Used.Add(cost...).IsAllLTE(b.limit)
}

// charge records a cost, or fails if the budget does not cover it.
func (b *budget) charge(cost sdk.Coins) error {
	if !b.covers(cost) {
		return errOverBudget
	}
	before := b.Used
	b.Used = b.Used.Add(cost...)
	err := b.save()
	if err != nil {
		b.Used = before
	}
	return err
}

// refund takes back a cost that did not arise. The caller saves.
func (b *budget) refund(coins sdk.Coins) { b.Used = b.Used.Sub(coins.Min(b.Used)...) }

// end takes back what an ended reservation has returned to the sponsor. The caller saves.
func (b *budget) end(bridge types.Bridge, peg types.Peg) {
	r := bridge.Registration
	b.refund(sdk.NewCoins(peg.Collateral(r.Deposit.Sub(r.VoidingFee()))))
	if !r.Reservation.SponsorPaid {
		b.refund(sdk.NewCoins(r.Reservation.Gift))
	}
	b.Open = slices.DeleteFunc(b.Open, func(id uint64) bool { return id == bridge.Id })
}
