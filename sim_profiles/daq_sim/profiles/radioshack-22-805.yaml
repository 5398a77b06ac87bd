# RadioShack 22-805.
spec: "1.1"

twin:
  like: metex-me-31

resources:
  ASRL1::INSTR: {device: instrument, filename: metex-me-31.yaml}
