package journey

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/relaymove"
	"github.com/wowbridge/wowbridge/internal/cli/kit/sourcenode"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/client/safety"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// overview is the JSON form of status.
type overview struct {
	Relays  []relayView  `json:"relays"`
	Account *accountView `json:"account,omitempty"`
	// Warnings holds those of every relay and peg.
	Warnings []string `json:"warnings"`
	nodeStatus
}

type relayView struct {
	ID              uint64                `json:"id,string"`
	Network         string                `json:"network"`
	Height          uint32                `json:"height"`
	Time            time.Time             `json:"time"`
	LagSeconds      int64                 `json:"lag_seconds"`
	UsualLagSeconds int64                 `json:"usual_lag_seconds"`
	LagBlocks       *uint32               `json:"lag_blocks,omitempty"`
	Checkpoint      guide.CheckpointCheck `json:"checkpoint"`
	Pegs            []pegView             `json:"pegs"`
	Takeovers       []takeoverView        `json:"takeovers,omitempty"`
}

// takeoverView is a contest that waits to be taken over, until both the time and the host's height have come.
type takeoverView struct {
	Submission uint64    `json:"submission,string"`
	EndTime    time.Time `json:"end_time"`
	EndHeight  int64     `json:"end_height,string"`
}

type pegView struct {
	ID              uint64 `json:"id,string"`
	Coin            string `json:"coin"`
	CollateralDenom string `json:"collateral_denom"`
	// OpenBridges counts those that cross can take.
	OpenBridges int `json:"open_bridges"`
	// OpenPools counts those that have room, and Room is the most that one reservation can take from any.
	OpenPools int          `json:"open_pools"`
	Room      guide.Amount `json:"pool_room"`
}

// statusReport is one run of status.
type statusReport struct {
	kit.Call
	all   bool
	pegs  map[uint64]guide.PegInfo
	lines []string
	overview
}

// StatusCommand returns "status". It needs a client context with a keyring and a node.
func StatusCommand() *cobra.Command {
	cmd := kit.New("status [ACCOUNT]", `Show each relay's lag, and an account's crossings, withdrawals, bridges and pools.

ACCOUNT is an address or the name of a key. Whatever is unsafe about a relay or a peg
is a warning on standard error. With a source node set, checkpoints are checked too.

The JSON also has CometBFT's node_info, sync_info and validator_info. If DAEMON_NAME
is set, as under Cosmovisor, "wowd status" with no account or --output prints only those.`,
		"wowd status", "wowd status crosser", "wowd status operator --all --output json")
	s := &statusReport{pegs: map[uint64]guide.PegInfo{}, overview: overview{Relays: []relayView{}, Warnings: []string{}}}
	from := cmd.Flags().String(flags.FlagFrom, "", "the account, if no argument names one")
	cmd.Flags().BoolVar(&s.all, "all", false, fmt.Sprintf("list all that has ended, not only the last %d of each kind", shownEnded))
	return kit.Reader(sourcenode.WithFlags(cmd), func(ctx context.Context, c kit.Call) error {
		s.Call = c
		if askedByCosmovisor(c) {
			return printNodeStatus(ctx, c)
		}
		name := cmp.Or(c.Arg(0), *from)
		address, err := c.OptionalAccount(name)
		if err != nil {
			return err
		}
		inJSON := c.Conn.OutputFormat == flags.OutputFormatJSON
		if inJSON {
			if s.nodeStatus, err = readNodeStatus(ctx, c); err != nil {
				return err
			}
		}
		switch err := s.addRelays(ctx); {
		case err != nil && inJSON && address == "" && hasNoState(ctx, c):
			s.Warnings = append(s.Warnings, "The node has run no block yet, so it cannot list the relays.")
		case err != nil:
			return err
		}
		if address == "" {
			s.add("Name an account to see its crossings, withdrawals and bridges: wowd status ACCOUNT")
		} else if err := s.addAccount(ctx, address, accountArgument(name, address)); err != nil {
			return err
		}
		err = c.Print(s.overview, s.lines...)
		c.Warn(s.Warnings...)
		return err
	})
}

func (s *statusReport) add(lines ...string) { s.lines = append(s.lines, lines...) }

func (s *statusReport) addRelays(ctx context.Context) error {
	relays, err := host.All(func(page *query.PageRequest) (*relaytypes.QueryRelaysResponse, error) {
		return s.Chain.Relay.Relays(ctx, &relaytypes.QueryRelaysRequest{Pagination: page})
	}, (*relaytypes.QueryRelaysResponse).GetRelays)
	if err != nil {
		return err
	}
	if len(relays) == 0 {
		s.add("The chain has no relay.", "")
		return nil
	}
	s.Warnings = append(s.Warnings, guide.HostWarnings(relays[0])...)
	for _, relay := range relays {
		view := s.addRelay(ctx, relay)
		if view.Pegs, err = s.addPegs(ctx, relay); err != nil {
			return err
		}
		s.Relays = append(s.Relays, view)
		s.add("")
	}
	return nil
}

func (s *statusReport) addRelay(ctx context.Context, relay relaytypes.RelayStatus) relayView {
	lag, usual := safety.Lag(relay, guide.PresentTime(relay)).Round(time.Second), safety.UsualLag(relay.Params)
	view := relayView{
		ID: relay.Id, Network: relay.Network, Height: relay.Tip.Height, Time: relay.Tip.Time,
		LagSeconds: int64(lag.Seconds()), UsualLagSeconds: int64(usual.Seconds()), Checkpoint: sourcenode.Optional(s.Call).Check(ctx, relay),
	}
	behind := display.Duration(lag)
	if node := view.Checkpoint.Node; node != nil {
		defer node.Close()
		if tip, err := node.BlockCount(ctx); err == nil {
			view.LagBlocks = new(tip - min(tip, relay.Tip.Height))
			behind += ", or " + display.Count(*view.LagBlocks, "block")
		}
	}
	s.Warnings = slices.Concat(s.Warnings, view.Checkpoint.Warnings(relay.Id), safety.CheckRelay(relay, relay.Now.Time))
	s.add(
		fmt.Sprintf("Relay %d follows %s.", relay.Id, relay.Network),
		kit.Field("History", "up to block %d, of %s", relay.Tip.Height, display.Time(relay.Tip.Time)),
		kit.Field("Lag", "%s; a payment takes about %s to count", behind, display.Duration(usual)),
		kit.Field("Checkpoint", "block %d, %s", relay.Checkpoint.Height, view.Checkpoint),
	)
	for _, contest := range relay.Contests {
		if end := contest.TakeoverEnd; end != nil {
			view.Takeovers = append(view.Takeovers, takeoverView{contest.Submission.Id, end.Time, end.Height})
			s.add(relaymove.TakeoverHint(contest))
		}
	}
	return view
}

func (s *statusReport) addPegs(ctx context.Context, relay relaytypes.RelayStatus) ([]pegView, error) {
	pegs, err := host.All(func(page *query.PageRequest) (*bridgetypes.QueryPegsResponse, error) {
		return s.Chain.Bridge.Pegs(ctx, &bridgetypes.QueryPegsRequest{RelayId: relay.Id, Pagination: page})
	}, (*bridgetypes.QueryPegsResponse).GetPegs)
	if err != nil {
		return nil, err
	}
	views := []pegView{}
	for _, peg := range pegs {
		p, err := s.load(ctx, peg.Id)
		if err != nil {
			return nil, err
		}
		open, err := s.Chain.Bridges(ctx, bridgetypes.QueryBridgesRequest{PegId: peg.Id, Status: bridgetypes.BridgeOpen, Mode: bridgetypes.CrossByRegistration})
		if err != nil {
			return nil, err
		}
		pools, room, err := p.PoolsWithRoom(ctx)
		if err != nil {
			return nil, err
		}
		views = append(views, pegView{peg.Id, p.Network.Coin(), peg.CollateralDenom, len(open), pools, guide.Amount{Int: room}})
		choice := display.Count(len(open), "bridge") + " to reserve"
		if pools > 0 {
			choice += fmt.Sprintf(", and %s with room for up to %s at a time", display.Count(pools, "pool"), p.Coins(room))
		}
		s.Warnings = append(s.Warnings, safety.CheckPeg(peg, relay)...)
		s.add(kit.Field(fmt.Sprint("Peg ", peg.Id), "%s, backed by %s, with %s", p.Network.Coin(), peg.CollateralDenom, choice))
	}
	return views, nil
}

func (s *statusReport) load(ctx context.Context, pegID uint64) (p guide.PegInfo, err error) {
	p, known := s.pegs[pegID]
	if !known {
		p, err = guide.LoadPeg(ctx, s.Chain, pegID)
		s.pegs[pegID] = p
	}
	return p, err
}
