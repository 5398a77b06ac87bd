# Keithley 2002.
spec: "1.1"

twin:
  like: keithley-2001
  identity: &identity "KEITHLEY INSTRUMENTS INC.,MODEL 2002,4461274,B02  /A02"
  serial_number: "4461274"
  noise: 2e-7
  ranges:
    res4: [20, 200, 2e3, 2e4, 2e5, 2e6]
  nplc_limits: [0.01, 50]
  nplc: {0.01: {counts: 2e4}, 0.1: {counts: 2e5}, 1: {counts: 2e7}, 10: {counts: 2e8}}
  formats: {reading: "%+.8E"}

devices:
  instrument:
    eom:
      GPIB INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}

resources:
  GPIB0::22::INSTR: {device: instrument}
