# Victor 70C.
spec: "1.1"

twin:
  like: uni-t-ut61b
  supply: none

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut61b.yaml}
