# Keysight U1251B.
spec: "1.1"

twin:
  like: keysight-u1241b
  identity: Agilent Technologies,U1251B,MY52021251,V1.00
  serial_number: MY52021251
  counts: 50000
  noise: 1e-4
  ranges:
    dcv: [0.05, 0.5, 5, 50, 500, 1000]
    acv: [0.05, 0.5, 5, 50, 500, 1000]
    dci: [500e-6, 5e-3, 0.05, 0.44, 5, 10]
    aci: [500e-6, 5e-3, 0.05, 0.44, 5, 10]
    res2: [500, 5000, 50e3, 500e3, 5e6, 50e6]

resources:
  ASRL1::INSTR: {device: instrument, filename: keysight-u1241b.yaml}
