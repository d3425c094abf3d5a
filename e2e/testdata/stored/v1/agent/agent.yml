version: 1
peg: 1
from: faucet
data_dir: data
interval: 200ms
relayer:
  submit_every: 24h
operator:
  bridges:
    - {collateral: 10000000ustake, y: 200, flat_fee: 2, burn_bounty: 100000ustake}
