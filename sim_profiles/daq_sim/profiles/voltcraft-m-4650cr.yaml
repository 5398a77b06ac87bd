# Voltcraft M-4650CR.
spec: "1.1"

twin:
  like: metex-m-4650cr

resources:
  ASRL1::INSTR: {device: instrument, filename: metex-me-31.yaml}
