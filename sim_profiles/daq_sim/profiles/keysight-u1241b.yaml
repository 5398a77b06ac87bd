# Keysight U1241B.
spec: "1.1"

twin:
  identity: Agilent Technologies,U1241B,MY52021241,V1.00
  serial_number: MY52021241
  protocol: u12xx
  framing: any-line-end
  baud: 9600
  period: 0.2
  full_scale: 1.1
  range_down_at: 0.09
  noise: 3e-4
  counts: 10000
  hold_at: 7
  ranges:
    dcv: [1, 10, 100, 1000]
    acv: [1, 10, 100, 1000]
    dci: [1e-3, 0.01, 0.1, 10]
    aci: [1e-3, 0.01, 0.1, 10]
    res2: [1000, 10e3, 100e3, 1e6, 10e6, 100e6]
    cap: [1e-6, 10e-6, 100e-6, 1e-3, 0.01]
    freq: [100, 1000, 10e3, 100e3]
    temp: [1000]
    diode: [1]

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\r\n", r: "\r\n"}
    dialogues:
      - {q: "FETC?", r: "{RANDOM(0.999, 1.001, 1):+.8E}"}

resources:
  ASRL1::INSTR: {device: instrument}
