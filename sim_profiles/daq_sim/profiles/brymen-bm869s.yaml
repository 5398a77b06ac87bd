# Brymen BM869s.
spec: "1.1"

twin:
  like: brymen-bm867s
  ranges:
    temp: [1000]

resources:
  ASRL1::INSTR: {device: instrument, filename: brymen-bm867s.yaml}
