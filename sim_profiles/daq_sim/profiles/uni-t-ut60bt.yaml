# UNI-T UT60BT.
spec: "1.1"

twin:
  like: uni-t-ut61b-plus
  identity: UT60BT
  counts: 9999
  high_nibble: 0
  streams: when-told
  positions:
    V: {-6: "0300", -5: "0301", -4: "0200", -3: "0201", -2: "0202", -1: "0203"}
    A: {-7: "0C00", -4: "0E00", -3: "0E01"}
  ranges:
    dcv: [9.999e-3, 0.09999, 0.9999, 9.999, 99.99, 999.9]
    acv: [9.999e-3, 0.09999, 0.9999, 9.999, 99.99, 999.9]
    dci: [999.9e-6, 0.9999, 9.999]
    aci: [999.9e-6, 0.9999, 9.999]
    res2: [999.9, 9999, 99.99e3, 999.9e3, 9.999e6, 99.99e6]
    cap: [9.999e-9, 99.99e-9, 999.9e-9, 9.999e-6, 99.99e-6, 999.9e-6, 9.999e-3, 0.09999]
    freq: [9.999, 99.99, 999.9, 9999, 99.99e3, 999.9e3, 9.999e6, 99.99e6]
    temp: [9999]
    diode: [9.999]

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut61e-plus.yaml}
