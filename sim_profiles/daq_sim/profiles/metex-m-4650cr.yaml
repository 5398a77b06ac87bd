# Metex M-4650CR.
spec: "1.1"

twin:
  like: metex-m-3640d
  counts: 20000
  noise: 1e-4
  ranges:
    freq: [2000, 20e3, 200e3]
    cap: [2e-9, 20e-9, 200e-9, 2e-6, 20e-6]
    diode: [2]
    temp: none

resources:
  ASRL1::INSTR: {device: instrument, filename: metex-me-31.yaml}
