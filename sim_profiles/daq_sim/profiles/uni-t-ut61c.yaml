# UNI-T UT61C (Fortune FS9922).
spec: "1.1"

twin:
  like: uni-t-ut61b
  ranges:
    dcv: [0.6, 6, 60, 600, 1000]
    acv: [0.6, 6, 60, 600, 750]
    dci: &amps [6e-4, 6e-3, 0.06, 0.6, 6, 10]
    aci: *amps
    res2: [600, 6e3, 6e4, 6e5, 6e6, 6e7]
    temp: [1000]
  counts: 6000

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut61b.yaml}
