# HP 3458A. A query for a choice returns its code.
spec: "1.1"

twin:
  protocol: hp-3458a
  identity: &identity HP3458A
  framing: any-line-end
  noise: 2e-7
  ranges:
    dcv: [0.1, 1, 10, 100, 1000]
    acv: [0.01, 0.1, 1, 10, 100, 1000]
    dci: [1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1]
    aci: [1e-4, 1e-3, 0.01, 0.1, 1]
    res2: &ohms [10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9]
    res4: *ohms
    freq: []
    period: []
    ratio: []
  full_scale: 1.2
  full_scale_on: {1000 V: 1.05, 1 A: 1.05}
  counts: 1e8
  default_nplc: 10
  nplc: {0: {counts: 1e4}, 0.0006: {counts: 1e5}, 0.01: {counts: 1e6}, 1: {counts: 1e7}, 10: {counts: 1e8}}
  memory_bytes: 20480
  settings:
    END: {default: OFF, codes: {OFF: 0, ON: 1, ALWAYS: 2}}
    AZERO: {default: ON, codes: {OFF: 0, ON: 1, ONCE: 2}}
    OCOMP: &off {default: OFF, codes: {OFF: 0, ON: 1}}
    FIXEDZ: *off
    INBUF: *off
    DISP: {default: ON, codes: {OFF: 0, ON: 1}}
    MATH: {default: OFF, codes: {OFF: "0,0", "NULL": "9,0"}}
    RATIO: *off
    SETACV: {default: ANA, codes: {ANA: 1, RNDM: 2, SYNC: 3}}
    TRIG: &event {default: AUTO, codes: {AUTO: 1, EXT: 2, HOLD: 4, SYN: 5}}
    TARM: *event
    MEM: {default: OFF, codes: {OFF: 0, LIFO: 1, FIFO: 2, CONT: 3}}
    OFORMAT: {default: ASCII, codes: &formats {ASCII: 1, SINT: 2, DINT: 3, SREAL: 4, DREAL: 5}}
    MFORMAT: {default: SREAL, codes: *formats}
    NDIG: {default: 7, min: 3, max: 8}
    TIMER: {default: 1, min: 1e-5, max: 6000}
    DELAY: {default: -1, min: -1, max: 6000}
  presets:
    NORM: {TRIG: SYN, NDIG: 6}
  commands: {"LFREQ?": "50", "LINE?": "50"}

devices:
  instrument:
    eom:
      GPIB INSTR: {q: "\n", r: "\r\n"}
    dialogues:
      - {q: "ID?", r: *identity}
      - {q: END ALWAYS}
      - {q: "TRIG SGL", r: "{RANDOM(0.99999, 1.00001, 1):.8E}"}

resources:
  GPIB0::22::INSTR: {device: instrument}
