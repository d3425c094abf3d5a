package agent

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	"github.com/wowbridge/wowbridge/internal/agent/daemon"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// sourceKey is a line of the list.
type sourceKey struct {
	Use     string `json:"use"`
	Bridge  uint64 `json:"bridge_id,omitempty,string"`
	Status  string `json:"status,omitempty"`
	Address string `json:"address"`
	Secret  string `json:"secret,omitempty"`
}

func keysCommand() *cobra.Command {
	cmd := kit.New("keys", `List an Operator's Dogecoin or Bitcoin addresses: the one for fees, then the heads.

They follow from the key named by --from, and so from its mnemonic. Send coins for
fees to the first. Whatever leaves a head before its bridge has closed can be
reported as missing.

The heads of pools are left out, because the key of one gives away the keys of
all. wowd agent top-up and wowd agent sweep move their coins.`, "wowd agent keys", "wowd agent keys --unsafe-show-secrets")
	secrets := cmd.Flags().Bool("unsafe-show-secrets", false, "print each private key too, as wallets import it")
	wantsJSON := withOutput(cmd)
	return withSettings(cmd, func(ctx context.Context, home string, config daemon.Config, _ []string) error {
		asJSON, err := wantsJSON()
		if err != nil {
			return err
		}
		if config.Peg == 0 {
			return errors.New("each peg has keys of its own: give --peg")
		}
		conn, err := daemon.Connect(ctx, home, config, cmd.InOrStdin())
		if err != nil {
			return err
		}
		list, err := listKeys(ctx, conn, config, *secrets)
		if err != nil {
			return err
		}
		if asJSON {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(list) //nolint:gosec // it holds secrets only if they were asked for
		}
		for _, key := range list {
			use := key.Use
			if key.Bridge != 0 {
				use = fmt.Sprintf("bridge %d (%s)", key.Bridge, key.Status)
			}
			cmd.Println(strings.TrimSpace(fmt.Sprintf("%-26s %s  %s", use, key.Address, key.Secret)))
		}
		return nil
	})
}

func listKeys(ctx context.Context, conn *daemon.Connection, config daemon.Config, secrets bool) (list []sourceKey, _ error) {
	if err := conn.CheckChain(ctx); err != nil {
		return nil, err
	}
	peg, err := conn.Host.Peg(ctx, uint64(config.Peg))
	if err != nil {
		return nil, fmt.Errorf("read peg %d: %w", config.Peg, err)
	}
	network, networkErr := nakamoto.NetworkByName(peg.Network)
	keys, err := operator.NewKeys(conn.Keyring, config.From, peg)
	if err := errors.Join(networkErr, err); err != nil {
		return nil, err
	}
	if err := keys.FindHeads(ctx, conn.Host.Queries); err != nil {
		return nil, err
	}
	for number := range keys.Used() + 1 {
		key, err := keys.Key(number)
		if err != nil {
			return nil, err
		}
		line := sourceKey{Use: "fees", Address: key.Address(network)}
		if number != coinbook.FeeKey {
			res, err := conn.Host.Bridge.BridgeByHead(ctx, &bridgetypes.QueryBridgeByHeadRequest{PegId: peg.Id, Head: line.Address})
			if err != nil {
				return nil, err
			}
			line.Use, line.Bridge, line.Status = "head", res.Bridge.Id, res.Bridge.Status.Word()
		}
		if secrets {
			line.Secret = key.Secret(network)
		}
		list = append(list, line)
	}
	return list, nil
}
