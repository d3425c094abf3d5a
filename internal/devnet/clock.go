package devnet

import (
	"context"
	"fmt"
	"time"

	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/files/filelimit"
)

// maxClockStep is how far the clock may have been set back without a message.
const maxClockStep = time.Minute

// checkGenesisTime refuses a chain that was made while the clock was ahead. CometBFT would sleep until that time,
// without a word, and could not be stopped.
func (l layout) checkGenesisTime() error {
	path := l.config("genesis.json")
	if err := filelimit.Genesis.CheckJSONFile(path); err != nil {
		return err
	}
	genesis, err := genutiltypes.AppGenesisFromFile(path)
	if err != nil {
		return err
	}
	if lead := time.Until(genesis.GenesisTime); lead > maxClockStep {
		return fmt.Errorf("the devnet in %s was made at %s, which is %s ahead of this machine's clock: correct the clock, wait, or start a new one in another --home",
			l.home, display.Time(genesis.GenesisTime), display.Duration(lead.Round(time.Second)))
	}
	return nil
}

// warnOfHostTime says why the host's time stands still after the clock was set back: block times never fall.
func (d *Devnet) warnOfHostTime(ctx context.Context) error {
	status, err := d.conn.Client.Status(ctx)
	if err != nil {
		return err
	}
	if last := status.SyncInfo.LatestBlockTime; time.Until(last) > maxClockStep {
		d.log.Warn("the host's block times are ahead of this machine's clock, which has probably been set back: " +
			"no window or deadline ends until that clock reads " + display.Time(last))
	}
	return nil
}
