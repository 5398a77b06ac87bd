"""The former home of these names."""

from daq.analysis.series import running_result as running_result
from daq.analysis.series import sample_of as sample_of
from daq.store.options import instrument_of as instrument_of
from daq.store.options import options_of as options_of
