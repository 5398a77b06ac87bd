# UNI-T UT71B.
spec: "1.1"

twin:
  like: uni-t-ut71c
  counts: 20000
  ranges:
    dcv: [0.2, 2, 20, 200, 1000]
    acv: [2, 20, 200, 1000]
    dci: [200e-6, 2e-3, 0.02, 0.2, 10]
    aci: [200e-6, 2e-3, 0.02, 0.2, 10]
    res2: [200, 2000, 20e3, 200e3, 2e6, 20e6]
    cap: [20e-9, 200e-9, 2e-6, 20e-6, 200e-6, 2e-3, 0.02]
    freq: [20, 200, 2000, 20e3, 200e3, 2e6, 20e6, 200e6]
    diode: [2]

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut71c.yaml}
