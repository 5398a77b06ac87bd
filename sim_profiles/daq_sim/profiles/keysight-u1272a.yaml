# Keysight U1272A.
spec: "1.1"

twin:
  like: keysight-u1271a
  identity: Agilent Technologies,U1272A,MY52021272,V1.00
  serial_number: MY52021272

resources:
  ASRL1::INSTR: {device: instrument, filename: keysight-u1271a.yaml}
