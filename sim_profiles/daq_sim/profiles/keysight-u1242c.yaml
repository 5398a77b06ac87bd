# Keysight U1242C.
spec: "1.1"

twin:
  like: keysight-u1241c
  identity: Keysight Technologies,U1242C,MY52021242,V1.00
  serial_number: MY52021242

resources:
  ASRL1::INSTR: {device: instrument, filename: keysight-u1241b.yaml}
