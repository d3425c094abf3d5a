package config

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"cosmossdk.io/log"
	cmtcfg "github.com/cometbft/cometbft/config"
	dbm "github.com/cosmos/cosmos-db"
	clientconfig "github.com/cosmos/cosmos-sdk/client/config"
	"github.com/cosmos/cosmos-sdk/server"
	serverconfig "github.com/cosmos/cosmos-sdk/server/config"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/viper"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/units"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// schema is what one of a home's files may hold.
type schema struct {
	// shape has a field for each key.
	shape reflect.Type
	// checks has a rule for each key whose type does not say all.
	checks map[string]func(string) error
	// validate checks the settings together, as the node will. It is nil for a file of the client.
	validate func(*viper.Viper) error
}

type clientSettings struct {
	clientconfig.ClientConfig `mapstructure:",squash"`
	MaxY                      map[string]string `mapstructure:"max-y"`
}

type sourceSettings struct {
	URL        string `mapstructure:"url"`
	CookieFile string `mapstructure:"cookie_file"`
	User       string `mapstructure:"user"`
	Password   string `mapstructure:"password"`
}

var schemas = map[string]schema{
	"client": {shape: reflect.TypeFor[clientSettings](), checks: map[string]func(string) error{
		"broadcast-mode":  oneOf("sync", "async"),
		"keyring-backend": oneOf("os", "file", "kwallet", "pass", "test", "memory"),
		"node":            parsedBy(host.NodeURL),
		"output":          oneOf("text", "json"),
	}},
	"source": {shape: reflect.TypeFor[sourceSettings](), checks: map[string]func(string) error{"url": rpc.CheckURL}},
	"app": {shape: reflect.TypeFor[serverconfig.Config](), validate: validateApp, checks: map[string]func(string) error{
		node.DatabaseSetting:  oneOf(string(dbm.PebbleDBBackend)),
		"minimum-gas-prices":  checkGasPrices,
		"pruning":             oneOf("default", "nothing", "everything", "custom"),
		"pruning-interval":    checkCount,
		"pruning-keep-recent": checkCount,
	}},
	"config": {shape: reflect.TypeFor[cmtcfg.Config](), validate: validateComet, checks: map[string]func(string) error{
		"log_level":        parsedBy(log.ParseLogLevel),
		"tx_index.indexer": oneOf("kv", "null", "psql"),
	}},
}

// needOthers are the keys that guides set first, though the file is not valid until others follow.
var needOthers = []string{"pruning", "statesync.enable"}

// check applies the rule of a key, if it has one.
func (s schema) check(key, value string) error {
	if peg, isMaxY := strings.CutPrefix(key, "max-y."); isMaxY {
		if id, err := strconv.ParseUint(peg, 10, 64); err != nil || strconv.FormatUint(id, 10) != peg {
			return errors.New("the key must end in the number of a peg, as in max-y.1")
		}
		return parsedBy(wowtypes.ParseRate)(value)
	}
	if check := s.checks[key]; check != nil {
		return check(value)
	}
	return nil
}

func oneOf(choices ...string) func(string) error {
	return func(text string) error {
		if !slices.Contains(choices, text) {
			return fmt.Errorf("choose from %s", strings.Join(choices, ", "))
		}
		return nil
	}
}

func parsedBy[T any](parse func(string) (T, error)) func(string) error {
	return func(text string) error {
		_, err := parse(text)
		return err
	}
}

func checkCount(text string) error {
	_, err := parse(reflect.TypeFor[uint64](), text)
	return err
}

func checkGasPrices(text string) error {
	inBaseUnits, err := units.PricesInBaseUnits(text)
	if err != nil {
		return err
	}
	prices, err := sdk.ParseDecCoins(inBaseUnits)
	if err != nil || text == "" || !prices.IsZero() && prices.AmountOf(app.NativeDenom).IsZero() {
		return fmt.Errorf("give a price in %[1]s, the only coin that pays fees, such as 0.001%[1]s", app.NativeDenom)
	}
	return nil
}

func validateApp(settings *viper.Viper) error {
	settings.SetDefault("minimum-gas-prices", "0"+app.NativeDenom)
	settings.SetDefault("pruning", "default")
	config, err := serverconfig.GetConfig(settings)
	if err != nil {
		return err
	}
	_, err = server.GetPruningOptionsFromFlags(settings)
	return errors.Join(err, config.ValidateBasic())
}

func validateComet(settings *viper.Viper) error {
	config := cmtcfg.DefaultConfig()
	if err := settings.Unmarshal(config); err != nil {
		return err
	}
	return config.ValidateBasic()
}
