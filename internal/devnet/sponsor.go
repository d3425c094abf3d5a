package devnet

import (
	"cmp"

	"github.com/wowbridge/wowbridge/internal/agent/sponsor"
)

func (c Config) sponsorAccount() string { return cmp.Or(c.Sponsor.Name, c.Faucet.Name) }

func (d *Devnet) startSponsor() (err error) {
	given, account := d.config.Sponsor, d.config.sponsorAccount()
	budget := sum(given.Budget)
	if budget.IsZero() {
		return nil
	}
	d.Sponsor, err = sponsor.New(d.conn, sponsor.Config{
		Key: account, StateFile: d.files.devnetPath("agents", "sponsor-"+account+".json"), Budget: budget, PegID: PegID,
		Fee: given.Fee.Int(), Gift: given.Gift.Int(), VisitorLimit: int(given.VisitorLimit), VisitorPeriod: given.VisitorPeriod.Duration,
		Log: d.log.With("role", "sponsor"),
	})
	if err == nil {
		d.closers = append(d.closers, d.Sponsor.Close)
	}
	return err
}
