# Keithley 2015, without its distortion analyzer.
spec: "1.1"

twin:
  like: keithley-2000
  identity: &identity "KEITHLEY INSTRUMENTS INC.,MODEL 2015,0993190,B15  /A02"
  serial_number: "0993190"

devices:
  instrument:
    eom:
      GPIB INSTR: {q: "\n", r: "\n"}
      ASRL INSTR: {q: "\r", r: "\r"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}

resources:
  GPIB0::22::INSTR: {device: instrument}
  ASRL1::INSTR: {device: instrument}
