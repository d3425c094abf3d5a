# The settings of `wowd agent`. A key that is commented out shows its default, or an example.
# Each single value has a flag and a variable too: log.level is --log-level and WOWD_LOG_LEVEL.
version: 1

# The peg to serve. A Relayer serves its relay, and can name that instead.
peg: 1
# relay: 1

# The host chain. These three default to those of client.toml.
# node: tcp://localhost:26657
# chain_id: wowbridge-1
# keyring_backend: file
# More host nodes, for when that one fails.
# fallback_nodes: ["tcp://localhost:26667"]

# The key that signs, and a file that holds the keyring's passphrase.
from: agent
# passphrase_file: /etc/wowd/passphrase

# The agent pays the gas price that its node asks, up to this, unless gas_prices fixes one.
# max_node_gas_price: 0.1ustake
# gas_prices: 0.025ustake
# How much to keep for gas, out of deposits and collateral.
# gas_reserve: 100stake
# The most to offer when an urgent move, such as a challenge, must outbid a backlog.
# max_gas_price: 20ustake

# data_dir: ../agent
# interval: 5s
# How long a host or source node may take to answer before a fallback is preferred.
# failover_after: 5s

# The Dogecoin or Bitcoin node. Without a url, source.toml says where it is.
source:
  # url: http://127.0.0.1:22555
  # cookie_file: /var/lib/dogecoin/.cookie
  # user: wowbridge
  # password: give WOWD_SOURCE_PASSWORD instead
  # timeout: 1m
  # More such nodes, each with its own cookie_file, or user and password.
  fallbacks:
    # - url: http://127.0.0.1:22565
    #   cookie_file: /var/lib/dogecoin2/.cookie

log:
  level: info
  format: text

# Serves /metrics and /healthz.
metrics:
  address: 127.0.0.1:9464

relayer:
  # submit_every: 24h
  # watch_only: false
  # deposits: 5
  # evidence: raw

reporter:
  # skip_unprofitable: false
  # collateral_price: 1stake
  # source_price: 5000ustake

operator:
  # scan_from: 5900000
  # min_fee_rate: 0.01
  # max_fee_rate: 5
  # bump_after: 5
  # low_fee_coins: 5
  # How long a later payment may wait for room in its pool before it is refunded.
  # decline_after: 26h

  # To leave the peg, set wind_down. With hand_over the agent also crosses other Operators' pools.
  # wind_down: false
  # hand_over: false
  # max_hand_over_bps: 100
  # sweep_to: your own Dogecoin or Bitcoin address

  pools:
    # - collateral: 1000stake
    #   y: 100
    #   flat_fee: 2
    #   fee_bps: 10
    #   min_lock: 200
    #   daily_limit: 500stake
  bridges:
    # - count: 2
    #   collateral: 100stake
    #   y: 100
    #   mode: registration
    #   flat_fee: 2
    #   fee_bps: 10
    #   min_lock: 200
    #   burn_bounty: 0.1stake
