# GW Instek GDM-397.
spec: "1.1"

twin:
  like: uni-t-ut61b

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut61b.yaml}
