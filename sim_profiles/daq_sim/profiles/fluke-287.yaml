# Fluke 287.
spec: "1.1"

twin:
  protocol: fluke-28x
  identity: FLUKE 287,V1.00,95081086
  serial_number: "95081086"
  baud: 115200
  period: 0.25
  noise: 1e-4
  ranges:
    dcv: &volts [0.05, 0.5, 5, 50, 500, 1000]
    acv: *volts
    dci: &amps [5e-4, 5e-3, 0.05, 0.4, 5, 10]
    aci: *amps
    res2: [500, 5e3, 5e4, 5e5, 5e6, 3e7, 5e7, 5e8]
    freq: [99.999, 999.99, 9999.9, 99999]
    cap: [1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3]
    temp: [1350]
    diode: [3.1]
  counts: 50000
  step_on: {5e+07 ohm: 1e4, 5e+08 ohm: 1e5}
  full_scale: 1.1
  range_down_at: 0.09

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\r", r: "\r"}
    dialogues:
      - {q: ID, r: "0\rFLUKE 287,V1.00,95081086"}
      - {q: "QM", r: "0\r{RANDOM(0.999, 1.001, 1):.4f}E0,VDC,NORMAL,NONE"}

resources:
  ASRL1::INSTR: {device: instrument}
