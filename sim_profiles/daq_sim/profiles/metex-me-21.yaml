# Metex ME-21.
spec: "1.1"

twin:
  like: metex-me-31
  baud: 2400

resources:
  ASRL1::INSTR: {device: instrument, filename: metex-me-31.yaml}
