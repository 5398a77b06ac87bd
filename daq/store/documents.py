"""The former home of this name."""

from daq.analysis.documents import result_document as result_document
