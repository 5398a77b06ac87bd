# OWON XDM1041, firmware V1.2.0: *RST does nothing, *OPC? gets no answer, and there is no error queue.
spec: "1.1"

twin:
  protocol: owon
  identity: &identity OWON,XDM1041,12345678,V1.2.0,3
  serial_number: 12345678
  baud: 115200
  noise: 1e-4
  ranges:
    dcv: [0.05, 0.5, 5, 50, 500, 1000]
    acv: [0.5, 5, 50, 500, 750]
    dci: &amps [5e-4, 5e-3, 0.05, 0.5, 5, 10]
    aci: *amps
    res2: [500, 5e3, 5e4, 5e5, 5e6, 5e7]
    freq: []
    period: []
    cap: [5e-8, 5e-7, 5e-6, 5e-5, 5e-4, 5e-3, 0.05]
    temp: []
    diode: [3]
  temperature_unit: TEMP:RTD:UNIT
  settings:
    "[SENSe]:TEMPerature:RTD:TYPE": {type: choice, default: KITS90, valid: [KITS90, PT100]}
    "[SENSe]:TEMPerature:RTD:UNIT": {type: choice, default: C, valid: [C, F, K]}
  function_names: {acv: VOLT AC, aci: CURR AC, diode: CONT} # before firmware 4.3, diode and continuity are swapped
  no_return_from: {dcv: 5, acv: 5} # autorange climbs from mV to V and stays
  full_scale: 1.1
  full_scale_on: {1000 V: 1, 750 V: 1, 10 A: 1}
  counts: 5e4
  default_rate: S
  rates:
    S: {counts: 5e4, per_second: 4}
    M: {counts: 5e4, per_second: 16}
    F: {counts: 5e4, per_second: 65}
  formats: {reading: "%.6E", overload: "1E+9", function: '"%s"', error: "", no_error: ""}

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\n", r: "\r\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "MEAS1?", r: "{RANDOM(0.999, 1.001, 1):.4E}"}

resources:
  ASRL1::INSTR: {device: instrument}
