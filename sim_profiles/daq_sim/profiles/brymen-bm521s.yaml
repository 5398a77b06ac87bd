# Brymen BM521s.
spec: "1.1"

twin:
  like: brymen-bm829s
  series: "52"

resources:
  ASRL1::INSTR: {device: instrument, filename: brymen-bm821s.yaml}
