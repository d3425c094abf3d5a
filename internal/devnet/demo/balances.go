package demo

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

type holder string

const (
	hodler   holder = "Hodler"
	sponsor  holder = "Sponsor"
	pool     holder = "Pool"
	bridge   holder = "Bridge"
	operator holder = "Operator"
	relayer  holder = "Relayer"
	reporter holder = "Reporter"
	cheat    holder = "Cheat"
)

var holders = []holder{hodler, sponsor, pool, bridge, operator, relayer, reporter, cheat}

// asset is a coin. one is the number of base units in a whole coin.
type asset struct {
	name string
	one  int64
}

const oneDoge, oneStake = wallet.DOGE, 1_000_000

var (
	doge   = asset{"DOGE", oneDoge}
	wow    = asset{"WOW[100]", oneDoge}
	stake  = asset{"STAKE", oneStake}
	assets = []asset{doge, wow, stake}
)

func (a asset) number(units int64) string {
	if units < 0 {
		return "-" + a.number(-units)
	}
	return nakamoto.FormatAmount(big.NewInt(units * (oneDoge / a.one)))
}

func (a asset) format(units int64) string { return a.number(units) + " " + a.name }

type holding struct {
	holder
	asset
}

// balances holds amounts, or changes, in base units.
type balances map[holding]int64

// balances reads what everyone holds from the two chains.
func (s *stage) balances(ctx context.Context) (balances, error) {
	held := balances{}
	for who, key := range map[holder]*wallet.Key{hodler: s.hodlerKey, bridge: s.headKey, operator: s.operatorKey} {
		if key == nil {
			continue
		}
		_, total, err := s.coins(ctx, key)
		if err != nil {
			return nil, err
		}
		held[holding{who, doge}] = total
	}
	for who, address := range s.accounts {
		for what, denom := range map[asset]string{wow: s.denom, stake: app.NativeDenom} {
			coin, err := s.Host.Balance(ctx, address, denom)
			if err != nil {
				return nil, err
			}
			held[holding{who, what}] = coin.Amount.Int64()
		}
	}
	p, err := s.Host.Pool(ctx, poolID)
	if err != nil {
		return nil, err
	}
	held[holding{pool, stake}] = p.Free.Int64()
	if s.headKey == nil {
		return held, nil
	}
	b, err := s.bridge(ctx)
	if err != nil {
		return nil, err
	}
	held[holding{bridge, stake}] = b.Collateral.Int64()
	return held, nil
}

func (s *stage) showBalances(held balances) {
	const row = "    %-10s%12s%12s%12s\n"
	s.print("\n" + fmt.Sprintf(row, "", doge.name, wow.name, stake.name))
	for _, who := range holders {
		s.print(fmt.Sprintf(row, who, doge.number(held[holding{who, doge}]), wow.number(held[holding{who, wow}]), stake.number(held[holding{who, stake}])))
	}
}

func (s *stage) showChanges(before, after balances) {
	const row = "    %-10s%-10s%14s%14s%14s\n"
	s.print("\n" + fmt.Sprintf(row, "Balances", "", "before", "after", "change"))
	for _, who := range holders {
		name := who
		for _, what := range assets {
			if from, to := before[holding{who, what}], after[holding{who, what}]; from != to {
				change := strings.Replace("+"+what.number(to-from), "+-", "-", 1)
				s.print(fmt.Sprintf(row, name, what.name, what.number(from), what.number(to), change))
				name = ""
			}
		}
	}
}

func checkChanges(before, after, expected balances) (err error) {
	for _, who := range holders {
		for _, what := range assets {
			p := holding{who, what}
			if change := after[p] - before[p]; change != expected[p] {
				err = errors.Join(err, fmt.Errorf("the %s's balance changed by %s, not by %s", who, what.format(change), what.format(expected[p])))
			}
		}
	}
	return err
}
