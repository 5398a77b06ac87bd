# Brymen BM829s.
spec: "1.1"

twin:
  like: brymen-bm821s
  ranges:
    temp: [999]

resources:
  ASRL1::INSTR: {device: instrument, filename: brymen-bm821s.yaml}
