# Keysight U1232A.
spec: "1.1"

twin:
  like: keysight-u1231a
  identity: Agilent Technologies,U1232A,MY52021232,V1.00
  serial_number: MY52021232
  ranges:
    dci: [60e-6, 600e-6, 6, 10]
    aci: [60e-6, 600e-6, 6, 10]

resources:
  ASRL1::INSTR: {device: instrument, filename: keysight-u1231a.yaml}
