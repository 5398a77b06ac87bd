# UNI-T UT161E.
spec: "1.1"

twin:
  like: uni-t-ut61e-plus
  identity: UT161E

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut61e-plus.yaml}
