# Voltcraft M-3650CR.
spec: "1.1"

twin:
  like: metex-m-3640d

resources:
  ASRL1::INSTR: {device: instrument, filename: metex-me-31.yaml}
