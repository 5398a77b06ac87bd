# Keysight 34972A.
spec: "1.1"

twin:
  like: hp-34970a
  identity: &identity Keysight Technologies,34972A,MY12345678,1.11-1.02-02-01
  serial_number: MY12345678
  clear_characters: none

devices:
  instrument:
    eom:
      TCPIP INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}

resources:
  TCPIP0::localhost::inst0::INSTR: {device: instrument}
