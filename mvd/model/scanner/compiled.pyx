# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The compiled scanner. The module `twin` documents each function, and does the same in Python.

Every text is a `bytes` object, which cannot change and always has a zero byte after its end. No loop here goes on past
a zero byte, so none reads outside its text, whatever the text holds.
"""

NAME = "compiled"

include "containers.pxi"
include "step_matching.pxi"
include "step_reading.pxi"
include "xml_reading.pxi"
