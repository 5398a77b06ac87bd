# Keithley DAQ6510, with a 7700 in both slots.
spec: "1.1"

twin:
  like: keithley-dmm6500
  protocol: daq6510
  identity: &identity KEITHLEY INSTRUMENTS,MODEL DAQ6510,04591126,1.7.12b
  serial_number: "04591126"
  languages: {SCPI: {}, TSP: {language: TSP}}
  slots: 2
  ranges:
    dci: [1e-5, 1e-4, 1e-3, 0.01, 0.1, 1, 3]
    aci: [1e-4, 1e-3, 0.01, 0.1, 1, 3]

devices:
  instrument:
    eom:
      TCPIP INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):.6E}"}

resources:
  TCPIP0::localhost::inst0::INSTR: {device: instrument}
