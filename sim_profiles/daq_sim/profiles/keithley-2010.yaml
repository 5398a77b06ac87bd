# Keithley 2010.
spec: "1.1"

twin:
  like: keithley-2000
  identity: &identity "KEITHLEY INSTRUMENTS INC.,MODEL 2010,0636735,A10  /A02"
  serial_number: "0636735"
  baud: 9600
  noise: 5e-7
  ranges:
    res2: &ohms [10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8]
    res4: *ohms
  counts: 1e7
  nplc: {0.01: {counts: 1e4}, 0.1: {counts: 1e5}, 1: {counts: 1e7}}
  function_settings:
    OCOMpensated: {type: bool, default: OFF, for: [res2, res4]}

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
