# Victor 86C.
spec: "1.1"

twin:
  like: victor-70c

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut61b.yaml}
