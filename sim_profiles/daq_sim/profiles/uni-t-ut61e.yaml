# UNI-T UT61E (Cyrustek ES51922).
# pyvisa-sim cannot send unasked, so under it READ? stands in for the stream.
spec: "1.1"

twin:
  protocol: es51922
  supply: {dtr: "on", rts: "off"}
  period: 0.5
  noise: 1e-4
  ranges:
    dcv: [0.22, 2.2, 22, 220, 1000]
    acv: [0.22, 2.2, 22, 220, 750]
    dci: &amps [2.2e-4, 2.2e-3, 0.022, 0.22, 10]
    aci: *amps
    res2: [220, 2.2e3, 2.2e4, 2.2e5, 2.2e6, 2.2e7, 2.2e8]
    freq: [220, 2.2e3, 2.2e4, 2.2e5, 2.2e6, 2.2e7]
    cap: [2.2e-8, 2.2e-7, 2.2e-6, 2.2e-5, 2.2e-4, 2.2e-3]
    diode: [2.2]
  counts: 22000
  full_scale: 1
  range_down_at: 0.09

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\n", r: "\r\n"}
    dialogues:
      - {q: "READ?", r: "0{RANDOM(9990.0, 9999.0, 1):05.0f};000:0"}

resources:
  ASRL1::INSTR: {device: instrument}
