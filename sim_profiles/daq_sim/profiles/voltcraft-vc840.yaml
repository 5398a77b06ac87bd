# Voltcraft VC-840 (Fortune FS9721).
spec: "1.1"

twin:
  like: uni-t-ut60a
  celsius_bit: 0
  last_nibble: 0
  ranges:
    temp: [1000]

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut60a.yaml}
