# Announced at the start: ten minutes in, three of the compute nodes stop for five minutes.
- at: 0m
  outage: { start: 10m, duration: 5m, nodes: "cpu[1-3]" }
