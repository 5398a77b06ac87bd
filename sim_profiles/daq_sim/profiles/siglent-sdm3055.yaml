# Siglent SDM3055. It has no autozero command.
spec: "1.1"

twin:
  like: hp-34401a
  protocol: truevolt
  identity: &identity Siglent Technologies,SDM3055,SDM35GBQ4R0653,1.01.01.20R2
  serial_number: SDM35GBQ4R0653
  clear_characters: none
  remote: none
  remote_needed: none
  noise: 1e-5
  ranges:
    dcv: &dcv [0.2, 2, 20, 200, 1000]
    acv: [0.2, 2, 20, 200, 750]
    dci: [2e-4, 2e-3, 0.02, 0.2, 2, 10]
    aci: [0.02, 0.2, 2, 10]
    res2: &ohms [200, 2e3, 2e4, 2e5, 2e6, 1e7, 1e8]
    res4: *ohms
    cap: [2e-9, 2e-8, 2e-7, 2e-6, 2e-5, 2e-4, 0.01]
    temp: []
    diode: [2]
    ratio: none
  probes: {RTD: [PT100], THER: [BITS90, EITS90, JITS90, KITS90, NITS90, RITS90, SITS90, TITS90]}
  terminals: none
  "null": {state: "NULL", value: "NULL:VAL"}
  counts: 2e5
  nplc: {0.3: {counts: 2e4}, 1: {counts: 2e5}, 10: {counts: 2e5}}
  most_per_second: 150
  memory: 1000
  when_full: overwrite
  read: through-memory
  settings:
    "[SENSe]:ZERO:AUTO": none
    SAMPle:COUNt: {type: int, default: 1, min: 1, max: 1e5}
    TRIGger:COUNt: {type: float, default: 1, min: 1, max: 1e6, infinite: yes}
    UNIT:TEMPerature: {type: choice, default: C, valid: [C, F, K]}
    "CALCulate:SCALe[:STATe]": {type: bool, default: OFF}
  function_settings:
    APERture: none
    IMPedance: {type: choice, default: 10M, valid: [10M, 10G], for: [dcv]}
    "NULL[:STATe]": {type: bool, default: OFF, for: &nulled [dcv, acv, dci, aci, res2, res4, freq, period, cap, temp]}
    NULL:VALue: {type: float, default: 0, min: -1.2e9, max: 1.2e9, for: *nulled}

devices:
  instrument:
    eom:
      TCPIP INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}
    error:
      error_queue: [{q: "SYST:ERR?", default: '+0,"No error"', command_error: '-113,"Undefined header"'}]
    properties:
      range:
        default: 20
        getter: {q: "VOLT:DC:RANG?", r: "{:+.8E}"}
        setter: {q: "VOLT:DC:RANG {}"}
        specs: {type: float, valid: *dcv}

resources:
  TCPIP0::localhost::inst0::INSTR: {device: instrument}
