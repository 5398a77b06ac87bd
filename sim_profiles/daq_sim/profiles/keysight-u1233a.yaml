# Keysight U1233A.
spec: "1.1"

twin:
  like: keysight-u1232a
  identity: Agilent Technologies,U1233A,MY52021233,V1.00
  serial_number: MY52021233

resources:
  ASRL1::INSTR: {device: instrument, filename: keysight-u1231a.yaml}
