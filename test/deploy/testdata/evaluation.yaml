evaluation:
  enabled: true
networkPolicy:
  enabled: true
