package devnet

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// fundedHeight is where the faucet has 20 mature coinbases of 500,000 DOGE.
const fundedHeight = regtest.Maturity + 20

func (d *Devnet) startSource(clock func() time.Time) (err error) {
	if d.Miner, err = regtest.Open(regtest.Options{Dir: d.files.devnetPath("source"), Clock: clock}); err != nil {
		return fmt.Errorf("open the Dogecoin network: %w", err)
	}
	d.closers = append(d.closers, d.Miner.Close)
	server, err := regtest.Serve(d.Miner, regtest.ServerOptions{Address: string(d.config.Source.Address)})
	if err != nil {
		return err
	}
	d.closers = append(d.closers, server.Close)

	connection := server.ClientConfig()
	connection.User, connection.Password, connection.CookieFile = "", "", d.files.devnetPath("source", ".cookie")
	if d.Source, err = rpc.New(connection); err != nil {
		return err
	}
	d.closers = append(d.closers, func() error { d.Source.Close(); return nil })
	d.Chain, d.sourceURL = evidence.New(d.Source), server.URL()
	return d.files.writeSourceSettings(connection)
}

// fundSource mines the faucet's coins, after checking that the source is the one that the host has
// been following.
func (d *Devnet) fundSource(ctx context.Context) error {
	relay, err := d.Host.RelayStatus(ctx, RelayID)
	if err != nil {
		return fmt.Errorf("read the devnet's relay: %w", err)
	}
	tip, err := relaytypes.ParseState("tip", relay.Tip.State)
	if err != nil {
		return err
	}
	if _, err := d.Chain.States(ctx, tip, tip.Height); errors.Is(err, evidence.ErrBehind) || errors.Is(err, evidence.ErrDiverged) {
		return fmt.Errorf("%s lacks blocks that the relay has accepted, so start a new devnet in another --home: %w", d.files.devnetPath("source"), err)
	} else if err != nil {
		return err
	}
	if height := d.Miner.Tip().Height; height < fundedHeight {
		if _, err := d.Miner.Premine(int(fundedHeight - height)); err != nil {
			return fmt.Errorf("mine the faucet's coins: %w", err)
		}
	}
	return nil
}

// mine mines at every interval. While the clock is too far behind the chain, it waits and says so once.
func (d *Devnet) mine(ctx context.Context) error {
	ticker := time.NewTicker(d.config.Source.BlockInterval.Duration)
	defer ticker.Stop()
	for waiting := false; ; {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
		}
		_, err := d.Miner.Mine(1)
		switch {
		case err != nil && !isClockError(err):
			return fmt.Errorf("mine a Dogecoin block: %w", err)
		case err != nil && !waiting:
			d.log.Warn(err.Error())
		case err == nil && waiting:
			d.log.Info("the source is mining again")
		}
		waiting = err != nil
	}
}

func isClockError(err error) bool {
	_, is := errors.AsType[*rpc.ClockError](err)
	return is
}
