# PeakTech 4390A.
spec: "1.1"

twin:
  like: metex-m-3860m

resources:
  ASRL1::INSTR: {device: instrument, filename: metex-me-31.yaml}
