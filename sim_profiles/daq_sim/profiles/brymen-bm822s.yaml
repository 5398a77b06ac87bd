# Brymen BM822s.
spec: "1.1"

twin:
  like: brymen-bm821s

resources:
  ASRL1::INSTR: {device: instrument, filename: brymen-bm821s.yaml}
