"""Parts and gauges: from numbers, a file or stored series to capability, a study, or a verdict on each part."""
