# cython: language_level=3, boundscheck=False, wraparound=False
"""Pushes samples through gazecore's C API with the GIL released."""

from libc.stdlib cimport free, malloc

from gazecore cimport capi

import numpy as np


cdef check(capi.gazecore_status status):
    if status != capi.GAZECORE_OK:
        raise ValueError(capi.gazecore_status_message(status).decode())


def run(const double[::1] t, const double[::1] x, const double[::1] y, double rate_hz):
    """The label of each sample, and the x predicted for 20 ms later."""
    if not t.shape[0] == x.shape[0] == y.shape[0]:
        raise ValueError("t, x and y must be equally long")
    cdef unsigned char[::1] labels = np.empty(t.shape[0], np.uint8)
    cdef double[::1] ahead = np.empty(t.shape[0])
    cdef const capi.gazecore_model* model
    cdef capi.gazecore_stream* stream
    cdef capi.gazecore_stream_config config
    cdef capi.gazecore_step step
    cdef capi.gazecore_status status = capi.GAZECORE_OK
    cdef size_t file_size, model_size = capi.gazecore_model_size()
    cdef const void* file = capi.gazecore_online_model_file(&file_size)
    cdef void* model_memory = malloc(model_size)
    cdef void* memory = malloc(capi.gazecore_stream_size())
    cdef Py_ssize_t i
    config.size, step.size = sizeof(config), sizeof(step)
    try:
        check(capi.gazecore_model_init(model_memory, model_size, file, file_size, &model))
        check(capi.gazecore_stream_defaults(&config, rate_hz, model))
        check(capi.gazecore_stream_init(memory, capi.gazecore_stream_size(), &config, &stream))
        with nogil:
            for i in range(t.shape[0]):
                status = capi.gazecore_stream_push(stream, t[i], x[i], y[i], &step)
                if status != capi.GAZECORE_OK:
                    break
                labels[i] = step.label
                ahead[i] = step.x
        check(status)
    finally:
        free(memory)
        free(model_memory)
    return np.asarray(labels), np.asarray(ahead)
