# UNI-T UT161B.
spec: "1.1"

twin:
  like: uni-t-ut61b-plus
  identity: UT161B

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut61e-plus.yaml}
