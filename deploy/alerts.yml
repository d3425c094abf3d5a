# Prometheus rules for agents that are scraped as the job wowd-agent. See docs/agents.md.
groups:
  - name: wowd-agent
    rules:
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
