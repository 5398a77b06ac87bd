# Brymen BM525s.
spec: "1.1"

twin:
  like: brymen-bm521s

resources:
  ASRL1::INSTR: {device: instrument, filename: brymen-bm821s.yaml}
