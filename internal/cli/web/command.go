// Package web is the command wowd web.
package web

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"os"
	"os/signal"
	"syscall"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/sourcenode"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/web"
)

const publicRPCFlag, publicRESTFlag = "public-rpc", "public-rest"

// Command returns "web". It needs a client context with a node.
func Command() *cobra.Command {
	cmd := kit.New("web", `Serve a web page to cross, redeem and watch the chain.

Visitors sign with their own Keplr-compatible wallet. With --sponsor-key, this also
reserves for those who have no coins, on the page and for wowd cross --sponsor.
Visitors trust the page as they would a node, so serve others only behind HTTPS.
With a source node set, checkpoints are checked, and payments show before they are reported.`,
		"wowd web --node tcp://127.0.0.1:26657",
		"wowd web --listen 127.0.0.1:8000 --public-rpc https://rpc.example.org --public-rest https://rest.example.org",
		"wowd web --sponsor-key sponsor --sponsor-budget 500stake --sponsor-fee 1")
	var opts web.Options
	f := cmd.Flags()
	f.String(flags.FlagNode, "tcp://localhost:26657", "CometBFT RPC address of the chain's node")
	listen := f.String("listen", "127.0.0.1:8317", "host:port to serve on; port 0 for any free one")
	f.StringVar(&opts.PublicRPC, publicRPCFlag, "", "RPC URL to give a wallet that does not know the chain yet")
	f.StringVar(&opts.PublicREST, publicRESTFlag, "", "REST URL to give such a wallet")
	txcmd.AddPriceCapFlag(cmd)
	sponsoring := addSponsorFlags(cmd)
	return kit.Run(sourcenode.WithFlags(cmd), client.GetClientQueryContext, func(ctx context.Context, c kit.Call) (err error) {
		if err := checkPublicURLs(opts); err != nil {
			return err
		}
		// An empty address would mean any port on every interface.
		if _, _, err := net.SplitHostPort(*listen); err != nil {
			return fmt.Errorf("--listen %.70q is not a host:port, such as 127.0.0.1:8317", *listen)
		}
		opts.Node, opts.Source, opts.Log = c.Conn.NodeURI, sourcenode.Optional(c), slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
		if opts.PriceCap, err = txcmd.PriceCap(c); err != nil {
			return err
		}
		sponsoring.config.PriceCap = opts.PriceCap
		if opts.Sponsor, err = sponsoring.start(ctx, c, opts.Log); err != nil {
			return err
		} else if opts.Sponsor != nil {
			defer func() { err = errors.Join(err, opts.Sponsor.Close()) }()
		}
		ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
		defer stop()
		server, err := web.Serve(*listen, opts)
		if err != nil {
			return err
		}
		cmd.Printf("The page is at %s. Ctrl-C stops it.\n", server.URL())
		select {
		case <-ctx.Done():
		case <-server.Done():
		}
		return server.Close()
	})
}

func checkPublicURLs(opts web.Options) error {
	if opts.PublicRPC == "" && opts.PublicREST == "" {
		return nil
	}
	for _, given := range []struct{ flag, text string }{{publicRPCFlag, opts.PublicRPC}, {publicRESTFlag, opts.PublicREST}} {
		u, err := url.Parse(given.text)
		if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil {
			return fmt.Errorf("--%s must be an http or https URL with no password: every visitor gets it, and a wallet needs both --%s and --%s",
				given.flag, publicRPCFlag, publicRESTFlag)
		}
	}
	return nil
}
