# OWON B41T+.
spec: "1.1"

twin:
  like: owon-b35t-plus
  counts: 22000
  noise: 1e-4
  ranges:
    dcv: [0.22, 2.2, 22, 220, 1000]
    acv: [0.22, 2.2, 22, 220, 1000]
    dci: [220e-6, 2.2e-3, 0.022, 0.22, 20]
    aci: [220e-6, 2.2e-3, 0.022, 0.22, 20]
    res2: [220, 2200, 22e3, 220e3, 2.2e6, 22e6, 220e6]
    cap: [22e-9, 220e-9, 2.2e-6, 22e-6, 220e-6, 2.2e-3, 0.022]
    freq: [22, 220, 2200, 22e3, 220e3, 2.2e6, 22e6]
    diode: [2.2]

resources:
  ASRL1::INSTR: {device: instrument, filename: owon-b35t-plus.yaml}
