# UNI-T UT161D.
spec: "1.1"

twin:
  like: uni-t-ut61d-plus
  identity: UT161D

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut61e-plus.yaml}
