# Zoyi ZT-300AB.
spec: "1.1"

twin:
  like: aneng-an9002

resources:
  ASRL1::INSTR: {device: instrument, filename: aneng-an9002.yaml}
