# UNI-T UT61B+.
spec: "1.1"

twin:
  like: uni-t-ut61e-plus
  identity: UT61B+
  noise: 7e-4
  counts: 6000
  positions:
    V: {-5: "0300", -4: "0301", -3: "0200", -2: "0201", -1: "0202", 0: "0203"}
    A: {-7: "0C00", -6: "0C01", -5: "0E00", -4: "0E01", -3: "1000", -2: "1001"}
  ranges:
    dcv: [0.06, 0.6, 6, 60, 600, 1000]
    acv: [0.06, 0.6, 6, 60, 600, 1000]
    dci: [600e-6, 6e-3, 0.06, 0.6, 6, 10]
    aci: [600e-6, 6e-3, 0.06, 0.6, 6, 10]
    res2: [600, 6000, 60e3, 600e3, 6e6, 60e6]
    cap: [60e-9, 600e-9, 6e-6, 60e-6, 600e-6, 6e-3, 0.06]
    freq: [60, 600, 6000, 60e3, 600e3, 6e6]
    diode: [6]
    acdcv: none

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut61e-plus.yaml}
