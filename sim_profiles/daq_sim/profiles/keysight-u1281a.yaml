# Keysight U1281A.
spec: "1.1"

twin:
  like: keysight-u1251b
  identity: Keysight Technologies,U1281A,MY52021281,V1.00
  serial_number: MY52021281
  counts: 60000
  ranges:
    dcv: [0.06, 0.6, 6, 60, 600, 1000]
    acv: [0.06, 0.6, 6, 60, 600, 1000]
    dci: [600e-6, 6e-3, 0.06, 0.6, 6, 10]
    aci: [600e-6, 6e-3, 0.06, 0.6, 6, 10]
    res2: [600, 6000, 60e3, 600e3, 6e6, 60e6]

resources:
  ASRL1::INSTR: {device: instrument, filename: keysight-u1241b.yaml}
