# Rigol DM858.
spec: "1.1"

twin:
  like: siglent-sdm3055
  identity: &identity "RIGOL TECHNOLOGIES,DM858,DM8A000000001,00.01.00"
  serial_number: "DM8A000000001"
  protocol: hp-scpi
  ranges:
    dcv: [0.1, 1, 10, 100, 1000]
    acv: [0.1, 1, 10, 100, 750]
    dci: &amps [1e-4, 1e-3, 0.01, 0.1, 1, 10]
    aci: *amps
    res2: &ohms [100, 1e3, 1e4, 1e5, 1e6, 1e7, 5e7]
    res4: *ohms
    cap: [1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01]
    temp: none
  counts: 1e5
  default_nplc: 20
  nplc: {0.4: {counts: 1e4}, 5: {counts: 1e5}, 20: {counts: 1e5}}
  most_per_second: 125
  function_settings: {IMPedance: none}

devices:
  instrument:
    eom:
      TCPIP INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}

resources:
  TCPIP0::localhost::inst0::INSTR: {device: instrument}
