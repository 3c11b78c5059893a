"""Columns of numbers, made small enough for an hour of samples to fit in a page."""

import base64
import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_MAX_STEPS = 2.0**50  # a script's numbers are exact up to 2 ** 53
_PIECE = 1 << 16  # values at a time, so that they stay in the cache and memory stays small


def packed(values: ArrayLike, step: float = 1.0) -> dict[str, Any]:
    """Values rounded to multiples of `step`, as `unpack` in data.js reads them.

    A value's code is 0 for NaN, or else one more than its zigzagged difference from the last known
    value. A piece is a byte that counts its planes, its first known value as a float64, and the
    planes: the lowest byte of each code, the next byte of each, and so on. All of it is deflated.
    """
    column = np.asarray(values)
    # Noise has no repeats to search for, so runs and Huffman codes do as well in less time.
    deflater = zlib.compressobj(1, strategy=zlib.Z_RLE)
    parts = []
    for start in range(0, len(column), _PIECE):
        scaled = np.clip(column[start : start + _PIECE], -_MAX_STEPS * step, _MAX_STEPS * step)
        known = ~np.isnan(scaled)
        steps = np.rint(scaled[known] / step).astype(np.int64)
        moves = np.diff(steps, prepend=steps[:1])
        codes = np.zeros(len(scaled), "<i8")
        codes[known] = ((moves << 1) ^ (moves >> 63)) + 1
        head = struct.pack("<d", steps[0] if len(steps) else 0)
        planes = (int(codes.max()).bit_length() + 7) // 8
        data = codes.view(np.uint8).reshape(-1, 8)[:, :planes].T.tobytes()
        parts.append(deflater.compress(bytes([planes]) + head + data))
    text = base64.b64encode(b"".join([*parts, deflater.flush()])).decode()
    return {"size": len(column), "piece": _PIECE, "step": step, "deflated": text}
