package devnet

import "github.com/wowbridge/wowbridge/internal/prover"

// Config is the content of config.yml. Accounts, validators and faucet have Ignite's layout.
type Config struct {
	Version    Count       `yaml:"version"`
	Genesis    Genesis     `yaml:"genesis"`
	Accounts   []Account   `yaml:"accounts"`
	Validators []Validator `yaml:"validators"`
	Faucet     Faucet      `yaml:"faucet"`
	Source     Source      `yaml:"source"`
	Relay      Relay       `yaml:"relay"`
	Relayer    Relayer     `yaml:"relayer"`
	Peg        Peg         `yaml:"peg"`
	Bridges    []Bridge    `yaml:"bridges"`

	// origin names the file, for messages, and text is its content.
	origin, text string
}

// Origin says where the settings came from.
func (c Config) Origin() string { return c.origin }

// Genesis names the chain.
type Genesis struct {
	ChainID string `yaml:"chain_id"`
}

// Account is funded at genesis. Without a mnemonic its key is random.
type Account struct {
	Name     string `yaml:"name"`
	Coins    []Coin `yaml:"coins"`
	Mnemonic string `yaml:"mnemonic"`
}

// Validator is the chain's one validator, with the few keys of app.toml and config.toml that matter here.
type Validator struct {
	Name   string `yaml:"name"`
	Bonded Coin   `yaml:"bonded"`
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
			TimeoutCommit Duration `yaml:"timeout_commit"`
		} `yaml:"consensus"`
	} `yaml:"config"`
}

// Faucet is the account that funds new keys, and how much the devnet suggests taking.
type Faucet struct {
	Name  string `yaml:"name"`
	Coins []Coin `yaml:"coins"`
}

// Source is the embedded Dogecoin network.
type Source struct {
	Address       Address  `yaml:"address"`
	BlockInterval Duration `yaml:"block_interval"`
}

// Relay holds those parameters of the relay that do not follow from the two chains' block times.
type Relay struct {
	Confirmations    Count    `yaml:"confirmations"`
	Recency          Count    `yaml:"recency"`
	Margin           Count    `yaml:"margin"`
	Deposit          Coin     `yaml:"deposit"`
	MaxExtension     Count    `yaml:"max_extension"`
	RequireEvidence  Switch   `yaml:"require_evidence"`
	EvidenceLifetime Duration `yaml:"evidence_lifetime"`
	PenaltyBps       Count    `yaml:"penalty_bps"`
	RewardBps        Count    `yaml:"reward_bps"`
	DisputeFeeBps    Count    `yaml:"dispute_fee_bps"`
	MaxOpenDisputes  Count    `yaml:"max_open_disputes"`
	ResponseTime     Duration `yaml:"response_time"`
	EvidenceTime     Duration `yaml:"evidence_time"`
	DeepWindow       Duration `yaml:"deep_window"`
	DeepDelay        Duration `yaml:"deep_delay"`
}

// Relayer holds the choices of the Relayer's owner.
type Relayer struct {
	Evidence prover.Policy `yaml:"evidence"`
}

// Peg holds the peg's collateral coin and parameters.
type Peg struct {
	CollateralDenom     string   `yaml:"collateral_denom"`
	CollateralDecimals  Count    `yaml:"collateral_decimals"`
	RelayTax            Doge     `yaml:"relay_tax"`
	MinLock             Doge     `yaml:"min_lock"`
	MinBurn             Doge     `yaml:"min_burn"`
	MaxCapacityMultiple Count    `yaml:"max_capacity_multiple"`
	VoidingFeeBps       Count    `yaml:"voiding_fee_bps"`
	LockWindow          Duration `yaml:"lock_window"`
	UnlockWindow        Duration `yaml:"unlock_window"`
	CloseNotice         Duration `yaml:"close_notice"`
	GracePeriod         Duration `yaml:"grace_period"`
}

// Bridge is the terms of some bridges that the Operator keeps open.
type Bridge struct {
	// Count is 1 if it is left out.
	Count      *Count `yaml:"count"`
	Collateral Coin   `yaml:"collateral"`
	Y          Rate   `yaml:"y"`
	Mode       Mode   `yaml:"mode"`
	FlatFee    Doge   `yaml:"flat_fee"`
	FeeBps     Count  `yaml:"fee_bps"`
	// MinLock is the peg's if it is left out.
	MinLock    Doge `yaml:"min_lock"`
	BurnBounty Coin `yaml:"burn_bounty"`
}
