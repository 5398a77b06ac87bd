# Keysight U1271A.
spec: "1.1"

twin:
  identity: Agilent Technologies,U1271A,MY52021271,V1.00
  serial_number: MY52021271
  protocol: u12xx
  framing: any-line-end
  baud: 9600
  period: 0.2
  full_scale: 1.1
  range_down_at: 0.09
  noise: 1e-4
  counts: 30000
  hold_at: 2
  positions:
    V: {-6: MV/0, -5: MV/1, -4: V/0, -3: V/1, -2: V/2, -1: V/3}
    A: {-8: UA/0, -7: UA/1, -6: MA/0, -5: MA/1, -4: A/0, -3: A/1}
    ohm: {-2: RES/0, -1: RES/1, 0: RES/2, 1: RES/3, 2: RES/4, 3: RES/5}
    F: {-12: CAP/0, -11: CAP/1, -10: CAP/2, -9: CAP/3, -8: CAP/4, -7: CAP/5}
    Hz: {-3: FREQ/0, -2: FREQ/1, -1: FREQ/2, 0: FREQ/3, 1: FREQ/4}
  ranges:
    dcv: [0.03, 0.3, 3, 30, 300, 1000]
    acv: [0.03, 0.3, 3, 30, 300, 1000]
    dci: [300e-6, 3e-3, 0.03, 0.3, 3, 10]
    aci: [300e-6, 3e-3, 0.03, 0.3, 3, 10]
    res2: [300, 3000, 30e3, 300e3, 3e6, 30e6]
    cap: [30e-9, 300e-9, 3e-6, 30e-6, 300e-6, 3e-3]
    freq: [30, 300, 3000, 30e3, 300e3]
    diode: [3]

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\r\n", r: "\r\n"}
    dialogues:
      - {q: "FETC?", r: "{RANDOM(0.999, 1.001, 1):+.8E}"}

resources:
  ASRL1::INSTR: {device: instrument}
