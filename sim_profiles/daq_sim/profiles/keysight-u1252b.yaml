# Keysight U1252B.
spec: "1.1"

twin:
  like: keysight-u1251b
  identity: Agilent Technologies,U1252B,MY52021252,V1.00
  serial_number: MY52021252

resources:
  ASRL1::INSTR: {device: instrument, filename: keysight-u1241b.yaml}
