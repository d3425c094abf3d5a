# Prometheus rules for agents that are scraped as the job wowd-agent, and nodes as wowd-node. See docs/agents.md.
groups:
  - name: wowd-agent
    rules:
      # Without these, an agent that is never scraped raises nothing. Delete the rule of a role that you do not play.
      - alert: AgentsMissing
        expr: absent(up{job="wowd-agent"})
        for: 5m
        labels: {severity: page}
        annotations: {summary: "The job wowd-agent has no target"}
      - alert: RelayerMissing
        expr: absent(wowd_agent_last_success_timestamp_seconds{loop="relayer"})
        for: 5m
        labels: {severity: page}
        annotations: {summary: "No Relayer is scraped"}
      - alert: ReporterMissing
        expr: absent(wowd_agent_last_success_timestamp_seconds{loop="reporter"})
        for: 5m
        labels: {severity: page}
        annotations: {summary: "No Reporter is scraped"}
      - alert: OperatorMissing
        expr: absent(wowd_agent_last_success_timestamp_seconds{loop="operator"})
        for: 5m
        labels: {severity: page}
        annotations: {summary: "No Operator is scraped"}
      - alert: AgentDown
        expr: up{job="wowd-agent"} == 0
        for: 2m
        labels: {severity: page}
        annotations: {summary: "{{ $labels.instance }} does not answer"}
      - alert: AgentUnhealthy
        expr: wowd_agent_healthy == 0
        for: 2m
        labels: {severity: page}
        annotations: {summary: "{{ $labels.instance }} is failing: its /healthz says why"}
      - alert: AgentWarns
        expr: wowd_agent_alerts{level="warn"} > 0
        for: 15m
        labels: {severity: ticket}
        annotations: {summary: "{{ $labels.instance }} warns of {{ $labels.kind }}"}
      - alert: RelayDisputed
        expr: wowd_relay_open_disputes > 0
        labels: {severity: ticket}
        annotations: {summary: "A dispute is under way: keep the Relayer and its nodes up"}
      - alert: ReporterBehind
        expr: wowd_relay_height > wowd_reporter_height
        for: 30m
        labels: {severity: page}
        annotations: {summary: "{{ $labels.instance }} has not read the whole history"}
      - alert: WithdrawalDueSoon
        expr: (wowd_operator_next_deadline_timestamp_seconds > 0) - time() < 3600
        labels: {severity: page}
        annotations: {summary: "{{ $labels.instance }} has a withdrawal that is due within the hour and not settled"}

  # Delete this group if you run no node.
  - name: wowd-node
    rules:
      - alert: NodesMissing
        expr: absent(up{job="wowd-node"})
        for: 5m
        labels: {severity: page}
        annotations: {summary: "The job wowd-node has no target"}
      - alert: NodeDown
        expr: up{job="wowd-node"} == 0
        for: 2m
        labels: {severity: page}
        annotations: {summary: "{{ $labels.instance }} does not answer"}
      # This count also rises during block sync. It is absent until the process has run a block.
      - alert: NodeMakesNoBlocks
        expr: up{job="wowd-node"} == 1 unless on (job, instance) increase(cometbft_state_block_processing_time_count[3m]) > 0
        for: 3m
        labels: {severity: page}
        annotations: {summary: "{{ $labels.instance }} runs no blocks: see its log and its /health"}
