# Rigol DM3068.
spec: "1.1"

twin:
  like: rigol-dm3058
  identity: &identity Rigol Technologies,DM3068,DM3O232301439,01.01.00.01.10.00
  serial_number: DM3O232301439
  languages: {RIGOL: {}, AGILENT: {language: AGILENT}, FLUKE: {language: FLUKE}}
  noise: 2e-6
  ranges:
    aci: [2e-4, 2e-3, 0.02, 0.2, 2, 10]
    res2: &ohms [200, 2e3, 2e4, 2e5, 1e6, 1e7, 1e8]
    res4: *ohms
    cap: [2e-9, 2e-8, 2e-7, 2e-6, 2e-5, 2e-4, 2e-3, 0.02, 0.1]
  full_scale: 1.1
  counts: 2e6
  rates:
    S: {counts: 2e6, per_second: 0.5} # 100, 0.2 and 0.02 NPLC
    M: {counts: 2e5, per_second: 250}
    F: {counts: 2e4, per_second: 2500}
  nplc:
    0.006: {counts: 2e4}
    0.02: {counts: 2e5}
    0.06: {counts: 2e5}
    0.2: {counts: 2e5}
    1: {counts: 2e6}
    2: {counts: 2e6}
    10: {counts: 2e6}
    100: {counts: 2e6}
  most_per_second: 10000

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
