# Fluke 8845A.
spec: "1.1"

twin:
  like: hp-34401a
  identity: &identity FLUKE,8845A,9344019,09/29/06-16:59
  serial_number: 9344019
  languages:
    45: {like: fluke-45, identity: "FLUKE, 45, 9344019, 2.0 D2.0", serial_number: 9344019}
  framing: any-line-end
  remote: any
  remote_needed: error-as-reply
  ranges:
    dcv: &dcv [0.1, 1, 10, 100, 1000]
    dci: [1e-4, 1e-3, 0.01, 0.1, 0.4, 1, 3, 10]
    aci: [0.01, 0.1, 0.4, 1, 3, 10]
  memory: 5000
  function_settings:
    "FILTer:DIGital[:STATe]": {type: bool, default: OFF, for: [dcv, dci, res2, res4]}
    "FILTer[:STATe]": {type: bool, default: OFF, for: [dcv, dci, res2, res4], also: "[SENSe]:FILTer[:DC][:STATe]"}

devices:
  instrument:
    eom:
      TCPIP INSTR: {q: "\n", r: "\r\n"}
      ASRL INSTR: {q: "\n", r: "\r\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}
    error:
      error_queue: [{q: "SYST:ERR?", default: '+0,"No error"', command_error: '-113,"Undefined header"'}]
    properties:
      range:
        default: 10
        getter: {q: "VOLT:DC:RANG?", r: "{:+.8E}"}
        setter: {q: "VOLT:DC:RANG {}"}
        specs: {type: float, valid: *dcv}

resources:
  TCPIP0::localhost::inst0::INSTR: {device: instrument}
  ASRL1::INSTR: {device: instrument}
