# The settings of `wowd devnet`. A key that is left out takes the value built into the binary.
# See docs/devnet.md.
version: 1

# For Ignite. The devnet does not use this section.
build:
  main: cmd/wowd
  binary: wowd
  proto:
    path: proto

genesis:
  chain_id: wowbridge-devnet

# Each account gets a key of that name in the home's unprotected test keyring.
# 1stake is 1000000ustake. Either unit will do, but Ignite knows only ustake.
accounts:
  - name: validator
    coins: [1000000000000ustake]
  - name: faucet
    coins: [1000000000000ustake]
  - name: relayer
    coins: [10000000000ustake]
  - name: reporter
    coins: [1000000000ustake]
  - name: operator
    coins: [100000000000ustake]
  - name: crosser
    coins: [1000000000ustake]
  - name: hodler
    coins: [1000000000ustake]

validators:
  - name: validator
    bonded: 100000000000ustake
    app:
      api:
        address: 127.0.0.1:1317
      grpc:
        address: 127.0.0.1:9090
    config:
      rpc:
        laddr: 127.0.0.1:26657
      consensus:
        timeout_commit: 500ms

faucet:
  name: faucet
  coins: [100000000ustake]

# The web page's sponsor, which reserves for accounts with no coins. It signs as the faucet
# unless it is given a name. An empty budget turns it off. The fee is in DOGE.
sponsor:
  budget: [100000stake]
  gift: 0.1stake
  fee: 1
  visitor_limit: 1000
  visitor_period: 1m

# The embedded Dogecoin regtest network.
source:
  address: 127.0.0.1:18332
  block_interval: 1s

web:
  address: 127.0.0.1:8317

# Relay 1. These windows are far too short for real money.
relay:
  confirmations: 3
  recency: 5
  margin: 2
  deposit: 1000stake
  max_extension: 10000
  require_evidence: false
  evidence_lifetime: 1h
  # In 1/10,000 of the deposit.
  penalty_bps: 1000
  reward_bps: 100
  dispute_fee_bps: 100
  max_open_disputes: 3
  response_time: 1m
  evidence_time: 100ms
  deep_window: 3m
  deep_delay: 5m

# How the Relayer shows blocks: raw (headers), proof (bulletproofs) or auto.
relayer:
  evidence: raw

# Peg 1. Amounts without a unit are in DOGE.
peg:
  collateral_denom: ustake
  collateral_decimals: 6
  relay_tax: 1
  # It leaves at least min_burn after the fees. A file that leaves it out gets 100.
  min_lock: 120
  min_burn: 100
  max_capacity_multiple: 1000
  voiding_fee_bps: 100
  lock_window: 30m
  unlock_window: 2m
  close_notice: 1m
  grace_period: 30s

# The Operator's pools, which open a bridge for each Crosser. y is DOGE per whole collateral coin.
# A file that leaves them out gets one pool, on the terms of its first bridge.
pools:
  - collateral: 10000stake
    y: 100
    flat_fee: 2
    fee_bps: 10

# The bridges that the Operator keeps open beside them.
bridges:
  - count: 2
    collateral: 100stake
    y: 100
    mode: registration
    flat_fee: 2
    fee_bps: 10
    burn_bounty: 0.1stake
  - count: 1
    collateral: 100stake
    y: 100
    mode: memo
    flat_fee: 2
    fee_bps: 10
    burn_bounty: 0.1stake
