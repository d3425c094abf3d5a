package devnet

import (
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/agent/prover"
	"github.com/wowbridge/wowbridge/internal/files/settings"
)

// Config is the content of config.yml. Build, accounts, validators and faucet have Ignite's layout.
type Config struct {
	Version    settings.Count       `yaml:"version"`
	Build      Build                `yaml:"build"`
	Genesis    Genesis              `yaml:"genesis"`
	Accounts   []Account            `yaml:"accounts"`
	Validators []Validator          `yaml:"validators"`
	Faucet     Faucet               `yaml:"faucet"`
	Sponsor    Sponsor              `yaml:"sponsor"`
	Source     Source               `yaml:"source"`
	Web        Web                  `yaml:"web"`
	Relay      Relay                `yaml:"relay"`
	Relayer    Relayer              `yaml:"relayer"`
	Peg        Peg                  `yaml:"peg"`
	Pools      []operator.PoolTerms `yaml:"pools"`
	Bridges    []operator.Terms     `yaml:"bridges"`

	// origin names the file, for messages, and text is its content.
	origin, text string
}

// Origin says where the settings came from.
func (c Config) Origin() string { return c.origin }

// Build tells Ignite where the sources are. The devnet does not use it.
type Build struct {
	Main    string   `yaml:"main"`
	Binary  string   `yaml:"binary"`
	LDFlags []string `yaml:"ldflags"`
	Proto   struct {
		Path            string   `yaml:"path"`
		ThirdPartyPaths []string `yaml:"third_party_paths"`
	} `yaml:"proto"`
}

// Genesis names the chain.
type Genesis struct {
	ChainID string `yaml:"chain_id"`
}

// Account is funded at genesis. Without a mnemonic its key is random.
type Account struct {
	Name     string          `yaml:"name"`
	Coins    []settings.Coin `yaml:"coins"`
	Mnemonic string          `yaml:"mnemonic"`
}

// Validator is the chain's one validator, with the few keys of app.toml and config.toml that matter here.
type Validator struct {
	Name   string        `yaml:"name"`
	Bonded settings.Coin `yaml:"bonded"`
	App    struct {
		API struct {
			Address Address `yaml:"address"`
		} `yaml:"api"`
		GRPC struct {
			Address Address `yaml:"address"`
		} `yaml:"grpc"`
	} `yaml:"app"`
	Config struct {
		RPC struct {
			Address Address `yaml:"laddr"`
		} `yaml:"rpc"`
		Consensus struct {
			TimeoutCommit settings.Duration `yaml:"timeout_commit"`
		} `yaml:"consensus"`
	} `yaml:"config"`
}

// Faucet names the account that funds new keys, and the amount that it gives at a time.
type Faucet struct {
	Name  string          `yaml:"name"`
	Coins []settings.Coin `yaml:"coins"`
}

// Sponsor holds the settings of the sponsor that the web page serves.
type Sponsor struct {
	// Name is that of the faucet if it is empty, so that the sponsor needs no account of its own in the genesis.
	Name string `yaml:"name"`
	// Budget is empty for a devnet with no sponsor.
	Budget        []settings.Coin   `yaml:"budget"`
	Gift          settings.Coin     `yaml:"gift"`
	Fee           settings.Amount   `yaml:"fee"`
	VisitorLimit  settings.Count    `yaml:"visitor_limit"`
	VisitorPeriod settings.Duration `yaml:"visitor_period"`
}

// Source is the embedded Dogecoin network.
type Source struct {
	Address       Address           `yaml:"address"`
	BlockInterval settings.Duration `yaml:"block_interval"`
}

// Web is where "wowd devnet" serves the web page.
type Web struct {
	Address Address `yaml:"address"`
}

// Relay holds those parameters of the relay that do not follow from the two chains' block times.
type Relay struct {
	Confirmations    settings.Count    `yaml:"confirmations"`
	Recency          settings.Count    `yaml:"recency"`
	Margin           settings.Count    `yaml:"margin"`
	Deposit          settings.Coin     `yaml:"deposit"`
	MaxExtension     settings.Count    `yaml:"max_extension"`
	RequireEvidence  settings.Switch   `yaml:"require_evidence"`
	EvidenceLifetime settings.Duration `yaml:"evidence_lifetime"`
	PenaltyBps       settings.Count    `yaml:"penalty_bps"`
	RewardBps        settings.Count    `yaml:"reward_bps"`
	DisputeFeeBps    settings.Count    `yaml:"dispute_fee_bps"`
	MaxOpenDisputes  settings.Count    `yaml:"max_open_disputes"`
	ResponseTime     settings.Duration `yaml:"response_time"`
	EvidenceTime     settings.Duration `yaml:"evidence_time"`
	DeepWindow       settings.Duration `yaml:"deep_window"`
	DeepDelay        settings.Duration `yaml:"deep_delay"`
}

// Relayer holds the settings of the devnet's Relayer.
type Relayer struct {
	Evidence prover.Policy `yaml:"evidence"`
	// SubmitEvery is zero for a Relayer that submits whenever there are blocks.
	SubmitEvery settings.Duration `yaml:"submit_every"`
}

// Peg holds the peg's collateral coin and parameters.
type Peg struct {
	CollateralDenom     string            `yaml:"collateral_denom"`
	CollateralDecimals  settings.Count    `yaml:"collateral_decimals"`
	RelayTax            settings.Amount   `yaml:"relay_tax"`
	MinLock             settings.Amount   `yaml:"min_lock"`
	MinBurn             settings.Amount   `yaml:"min_burn"`
	MaxCapacityMultiple settings.Count    `yaml:"max_capacity_multiple"`
	VoidingFeeBps       settings.Count    `yaml:"voiding_fee_bps"`
	LockWindow          settings.Duration `yaml:"lock_window"`
	UnlockWindow        settings.Duration `yaml:"unlock_window"`
	CloseNotice         settings.Duration `yaml:"close_notice"`
	GracePeriod         settings.Duration `yaml:"grace_period"`
}

// UseFreePorts replaces every address by any free port.
func (c *Config) UseFreePorts() {
	v := &c.Validators[0]
	v.App.API.Address, v.App.GRPC.Address, v.Config.RPC.Address, c.Source.Address = AnyPort, AnyPort, AnyPort, AnyPort
	c.Web.Address = AnyPort
}

// FaucetGrant returns what the faucet's account hands out at a time.
func (c Config) FaucetGrant() sdk.Coins { return sum(c.Faucet.Coins) }
