# Keysight U1282A.
spec: "1.1"

twin:
  like: keysight-u1281a
  identity: Keysight Technologies,U1282A,MY52021282,V1.00
  serial_number: MY52021282

resources:
  ASRL1::INSTR: {device: instrument, filename: keysight-u1241b.yaml}
