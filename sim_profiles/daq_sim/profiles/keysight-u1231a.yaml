# Keysight U1231A.
spec: "1.1"

twin:
  identity: Agilent Technologies,U1231A,MY52021231,V1.00
  serial_number: MY52021231
  protocol: u12xx
  framing: any-line-end
  baud: 9600
  period: 0.2
  full_scale: 1.1
  range_down_at: 0.09
  noise: 7e-4
  counts: 6000
  hold_at: 2
  positions:
    V: {-4: V/0, -3: V/1, -2: V/2, -1: V/3}
    A: {-8: UA/0, -7: UA/1, -3: A/0, -2: A/1}
    ohm: {-1: RES/0, 0: RES/1, 1: RES/2, 2: RES/3, 3: RES/4, 4: RES/5}
    F: {-9: CAP/0, -8: CAP/1, -7: CAP/2, -6: CAP/3, -5: CAP/4}
    Hz: {-1: FREQ/0, 0: FREQ/0, 1: FREQ/0, 2: FREQ/0}
  ranges:
    dcv: [0.6, 6, 60, 600]
    acv: [0.6, 6, 60, 600]
    res2: [600, 6000, 60e3, 600e3, 6e6, 60e6]
    cap: [1e-6, 10e-6, 100e-6, 1e-3, 0.01]
    freq: [99.99, 999.9, 9999, 99.99e3]
    diode: [2]

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\r\n", r: "\r\n"}
    dialogues:
      - {q: "FETC?", r: "{RANDOM(0.999, 1.001, 1):+.8E}"}

resources:
  ASRL1::INSTR: {device: instrument}
