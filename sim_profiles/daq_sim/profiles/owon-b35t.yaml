# OWON B35T (Fortune FS9922).
spec: "1.1"

twin:
  like: uni-t-ut61c
  supply: none

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut61b.yaml}
