"""Prints Z of only the first ray of segment 0, with ctypes alone: bare_ctypes.py LIBRARY FILE"""

import ctypes as c
import sys

lib, text, i64, pointer = c.CDLL(sys.argv[1]), c.c_char_p, c.c_int64, c.c_void_p
lib.gscan_last_error.restype = text
lib.gscan_open.argtypes, lib.gscan_close.argtypes = [text, text, pointer], [pointer]
lib.gscan_get_int64.argtypes = [pointer, i64, text, i64, pointer]
lib.gscan_read_moments.argtypes = [pointer, i64, text, i64, i64, pointer, i64]

reader, gates = pointer(), i64()
if lib.gscan_open(sys.argv[2].encode(), None, c.byref(reader)) < 0:
    sys.exit(lib.gscan_last_error().decode())
lib.gscan_get_int64(reader, 0, b"gate_count", 0, c.byref(gates))
values = (c.c_float * min(gates.value, 65536))()
status = lib.gscan_read_moments(reader, 0, b"Z", 0, 1, values, len(values))
print(lib.gscan_last_error().decode(), end="", file=sys.stderr)  # a failure or damage, if any
lib.gscan_close(reader)
sys.exit(1) if status < 0 else print(*values)
