# Keysight U1253B.
spec: "1.1"

twin:
  like: keysight-u1251b
  identity: Agilent Technologies,U1253B,MY52021253,V1.00
  serial_number: MY52021253

resources:
  ASRL1::INSTR: {device: instrument, filename: keysight-u1241b.yaml}
