# UNI-T UT61D+.
spec: "1.1"

twin:
  like: uni-t-ut61b-plus
  identity: UT61D+
  ranges:
    dci: [600e-6, 6e-3, 0.06, 0.6, 6, 20]
    aci: [600e-6, 6e-3, 0.06, 0.6, 6, 20]
    temp: [600]

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut61e-plus.yaml}
