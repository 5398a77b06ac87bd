# OWON OW18B.
spec: "1.1"

twin:
  like: owon-b35t-plus

resources:
  ASRL1::INSTR: {device: instrument, filename: owon-b35t-plus.yaml}
