# Rigol DM3058. The settings inherited from the 34401A belong to its Agilent command set.
spec: "1.1"

twin:
  like: hp-34401a
  protocol: rigol
  identity: &identity Rigol Technologies,DM3058,DM3R232301438,01.01.00.02.03.01
  serial_number: DM3R232301438
  language: RIGOL
  languages: {RIGOL: {}, AGILENT: {language: AGILENT}, FLUKE: {language: FLUKE}}
  clear_characters: none
  remote: none
  remote_needed: none
  noise: 1e-5
  ranges:
    dcv: [0.2, 2, 20, 200, 1000]
    acv: [0.2, 2, 20, 200, 750]
    dci: [2e-4, 2e-3, 0.02, 0.2, 2, 10]
    aci: [0.02, 0.2, 2, 10]
    res2: &ohms [200, 2e3, 2e4, 2e5, 2e6, 1e7, 1e8]
    res4: *ohms
    cap: [2e-9, 2e-8, 2e-7, 2e-6, 2e-4, 0.01]
    diode: [2]
    ratio: none
  terminals: none
  counts: 2e5
  default_rate: S
  rates:
    S: {counts: 2e5, per_second: 2.5}
    M: {counts: 2e4, per_second: 20}
    F: {counts: 2e4, per_second: 123}
  nplc: {0.02: {counts: 2e4}, 0.2: {counts: 2e4}, 1: {counts: 2e4}, 10: {counts: 2e5}, 100: {counts: 2e5}}
  most_per_second: 123
  formats: {reading: "%.6E", overload: "9.900000E+37", integer: "%d", no_error: '0,"No error"'}

devices:
  instrument:
    eom:
      TCPIP INSTR: {q: "\n", r: "\n"}
      ASRL INSTR: {q: "\r\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "CMDSET?", r: RIGOL}
      - {q: ":MEAS:VOLT:DC?", r: "{RANDOM(0.99999, 1.00001, 1):.6E}"}

resources:
  TCPIP0::localhost::inst0::INSTR: {device: instrument}
  ASRL1::INSTR: {device: instrument}
