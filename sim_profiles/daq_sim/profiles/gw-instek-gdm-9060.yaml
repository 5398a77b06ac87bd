# GW Instek GDM-9060.
spec: "1.1"

twin:
  like: agilent-34410a
  identity: &identity "GWInstek,GDM9060,GEW900001,M1.00_S1.00"
  serial_number: "GEW900001"
  protocol: hp-scpi
  baud: 115200
  remote: any
  ac_1000: none
  ranges:
    res2: &ohms [100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8]
    res4: *ohms
    cap: [1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4]
    diode: [5]
    temp: none
  nplc: {0.06: {counts: 1e5}, 0.6: {counts: 1e6}, 1: {counts: 1e6}, 3: {counts: 1e6}, 12: {counts: 1e6}}
  default_nplc: 12
  most_per_second: 1000
  terminals: none
  function_settings: {OCOMpensated: none}

devices:
  instrument:
    eom:
      TCPIP INSTR: {q: "\n", r: "\n"}
      ASRL INSTR: {q: "\n", r: "\r\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}

resources:
  TCPIP0::localhost::inst0::INSTR: {device: instrument}
  ASRL1::INSTR: {device: instrument}
