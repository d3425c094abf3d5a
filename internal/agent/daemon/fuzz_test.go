package daemon

import (
	"regexp"
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/files/settings"
	"github.com/wowbridge/wowbridge/internal/files/textfile"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// A file is refused in one printable line, or gives amounts that the agent can compute with.
func FuzzAgentFile(f *testing.F) {
	for _, example := range regexp.MustCompile(`(?m)^ *# ((- |  )?[a-z_]+: .*)$`).FindAllStringSubmatch(Template, -1) {
		f.Add([]byte(strings.Replace(Template, "# "+example[1], example[1], 1)))
	}
	f.Add([]byte("peg: &a 1\nrelay: *a\ngas_prices: 0.025ustake\noperator: {bridges: [{y: 1/3, collateral: 900000000ustake, flat_fee: 2 DOGE}]}"))
	f.Add([]byte("operator: {pools: [{y: 1/3, collateral: 900000000ustake, daily_limit: 1uatom}, {y: 2/6}]}"))
	peg := bridgetypes.Peg{Network: nakamoto.Dogecoin.Name(), CollateralDenom: "ustake", CollateralDecimals: 6, Params: bridgetypes.DefaultPegParams(nakamoto.Dogecoin)}

	f.Fuzz(func(t *testing.T, raw []byte) {
		text, err := textfile.Decode(raw)
		if err != nil {
			return
		}
		config := Config{Peg: 1, From: "agent", ChainID: "wow", DataDir: "agent"}
		var offers []operator.Offer
		if err = settings.Decode(text, &config); err == nil {
			err = config.check()
		}
		if err == nil {
			err = settings.CheckAmounts(&config, nakamoto.Dogecoin)
		}
		if err == nil {
			offers, err = operator.Offers(config.Operator.Bridges, peg)
		}
		if err == nil {
			_, err = operator.PoolOffers(config.Operator.Pools, peg)
		}
		if err != nil {
			require.False(t, strings.ContainsFunc(err.Error(), unicode.IsControl), "%q", err)
			return
		}
		require.NoError(t, config.gasReserve(true).Validate())
		for _, offer := range offers {
			require.True(t, offer.Collateral.IsValid() && offer.Collateral.IsPositive() && !offer.Fee.Flat.IsNegative(), "%+v", offer)
		}
	})
}
