# PCE PCE-DM32.
spec: "1.1"

twin:
  like: mastech-ms8250b
  celsius_bit: 2
  ranges:
    temp: [1000]

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut60a.yaml}
