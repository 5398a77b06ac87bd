# GW Instek GDM-9061, without its 10 A terminal.
spec: "1.1"

twin:
  like: gw-instek-gdm-9060
  identity: &identity "GWInstek,GDM9061,GEW900002,M1.00_S1.00"
  serial_number: "GEW900002"
  most_per_second: 10000
  terminals: {query: "ROUTe:TERMinals?", front: FRON, rear: REAR}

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
