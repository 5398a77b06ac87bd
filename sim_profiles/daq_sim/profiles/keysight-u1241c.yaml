# Keysight U1241C.
spec: "1.1"

twin:
  like: keysight-u1241b
  identity: Keysight Technologies,U1241C,MY52021241,V1.00
  serial_number: MY52021241

resources:
  ASRL1::INSTR: {device: instrument, filename: keysight-u1241b.yaml}
