# Keysight U1273A.
spec: "1.1"

twin:
  like: keysight-u1271a
  identity: Agilent Technologies,U1273A,MY52021273,V1.00
  serial_number: MY52021273

resources:
  ASRL1::INSTR: {device: instrument, filename: keysight-u1271a.yaml}
