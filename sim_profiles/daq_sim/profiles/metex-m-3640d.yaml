# Metex M-3640D.
spec: "1.1"

twin:
  like: metex-me-31
  baud: 1200
  ranges:
    dcv: [0.2, 2, 20, 200, 1000]
    acv: [0.2, 2, 20, 200, 750]
    dci: &amps [2e-3, 0.02, 0.2, 10]
    aci: *amps
    res2: [200, 2e3, 2e4, 2e5, 2e6, 2e7]
    freq: [2e3, 2e4, 2e5]
    cap: [2e-9, 2e-8, 2e-7, 2e-6, 2e-5]
    diode: [2]
  counts: 2000

resources:
  ASRL1::INSTR: {device: instrument, filename: metex-me-31.yaml}
