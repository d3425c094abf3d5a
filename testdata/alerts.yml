# Cases for "promtool test rules".
rule_files: [../deploy/alerts.yml]
evaluation_interval: 1m

tests:
  - name: nothing is scraped
    promql_expr_test:
      - expr: &firing count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="AgentsMissing"}', value: 1}
          - {labels: '{alertname="RelayerMissing"}', value: 1}
          - {labels: '{alertname="ReporterMissing"}', value: 1}
          - {labels: '{alertname="OperatorMissing"}', value: 1}
          - {labels: '{alertname="NodesMissing"}', value: 1}

  - name: all is well, until the Operator's target is dropped
    interval: 1m
    input_series:
      - {series: 'up{job="wowd-agent", instance="a"}', values: 1x30}
      - {series: 'wowd_agent_last_success_timestamp_seconds{instance="a", loop="relayer"}', values: 0+60x30}
      - {series: 'wowd_agent_last_success_timestamp_seconds{instance="a", loop="reporter"}', values: 0+60x30}
      - {series: 'wowd_agent_last_success_timestamp_seconds{instance="b", loop="operator"}', values: 0+60x10 stale}
      - {series: 'up{job="wowd-node", instance="n"}', values: 1x30}
      - {series: 'cometbft_state_block_processing_time_count{job="wowd-node", instance="n", chain_id="wow-1"}', values: 1+12x30}
    promql_expr_test:
      - {expr: *firing, eval_time: 10m, exp_samples: []}
      - {expr: *firing, eval_time: 20m, exp_samples: [{labels: '{alertname="OperatorMissing"}', value: 1}]}

  - name: nodes that fail in different ways
    interval: 1m
    input_series:
      - {series: 'up{job="wowd-node", instance="down"}', values: 0x30}
      - {series: 'up{job="wowd-node", instance="halted"}', values: 1x30}
      - {series: 'cometbft_state_block_processing_time_count{job="wowd-node", instance="halted"}', values: 1+12x5 61x25}
      - {series: 'up{job="wowd-node", instance="never-began"}', values: 1x30}
      - {series: 'up{job="wowd-node", instance="restarted"}', values: 1x30}
      - {series: 'cometbft_state_block_processing_time_count{job="wowd-node", instance="restarted"}', values: 900+12x12 1+12x17}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing", alertname=~"Node.*"})
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="NodeDown", instance="down"}', value: 1}
          - {labels: '{alertname="NodeMakesNoBlocks", instance="halted"}', value: 1}
          - {labels: '{alertname="NodeMakesNoBlocks", instance="never-began"}', value: 1}
