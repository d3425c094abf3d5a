package devnet

import (
	"errors"
	"fmt"
	"syscall"

	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/web"
)

// servePage serves the web page, with the sponsor, the faucet and the throwaway accounts.
func servePage(d *devnet.Devnet, opts devnet.Options) (*web.Server, error) {
	faucet, err := d.Host.Sender(opts.Config.Faucet.Name)
	if err != nil {
		return nil, err
	}
	at := d.Addresses()
	page, err := web.Serve(string(opts.Config.Web.Address), web.Options{
		Node: "http://" + at.RPC, PublicRPC: "http://" + at.RPC, PublicREST: "http://" + at.REST, Sponsor: d.Sponsor, Log: opts.Log,
		Devnet: &web.Devnet{Faucet: faucet, Grant: opts.Config.FaucetGrant(), Source: d.Source},
	})
	if errors.Is(err, syscall.EADDRINUSE) {
		err = fmt.Errorf("%w\nthat port is busy: stop what uses it, or choose another with --web or in %s", err, devnet.ConfigFile)
	}
	return page, err
}
