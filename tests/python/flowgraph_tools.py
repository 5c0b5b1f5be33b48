# SPDX-License-Identifier: GPL-3.0-or-later
"""Feeding and watching flowgraphs."""
import time

import numpy as np
import pmt
from gnuradio import blocks, gr, mkpolar
from gnuradio.mkpolar._link.channels import channel_blocks
from gnuradio.mkpolar._link.flowgraphs import running, send


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "the flowgraph stalled"
        time.sleep(0.002)


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value)))


def tags_of(sink):
    return sorted((t.offset, str(t.key), pmt.to_python(t.value)) for t in sink.tags())


def run_stream(values, *chain, tags=(), floats_out=False):
    """Returns the sink."""
    values = np.asarray(values).ravel()
    make_source = blocks.vector_source_f if values.dtype.kind == "f" else blocks.vector_source_b
    sink = blocks.vector_sink_f() if floats_out else blocks.vector_sink_b()
    graph = gr.top_block()
    graph.connect(make_source(values.tolist(), False, 1, list(tags)), *chain, sink)
    graph.run()
    return sink


def pdu(data, metadata=None):
    if isinstance(data, bytes):
        data = np.frombuffer(data, np.uint8)
    make = pmt.init_f32vector if data.dtype.kind == "f" else pmt.init_u8vector
    return pmt.cons(pmt.to_pmt(metadata or {}), make(len(data), data.tolist()))


def post(block, message):
    block.to_basic_block()._post(pmt.intern("in"), message)


class Port:
    """What leaves a message port, as (metadata, data)."""

    def __init__(self, graph, block, name):
        self.sink = blocks.message_debug()
        graph.msg_connect(block, name, self.sink, "store")

    def __len__(self):
        return self.sink.num_messages()

    def messages(self):
        """Includes those that were still queued when the flowgraph ended."""
        store = pmt.intern("store")
        found = [self.sink.get_message(index) for index in range(len(self))]
        found += [self.sink.delete_head_nowait(store) for _ in range(self.sink.nmsgs(store))]
        return [
            (pmt.to_python(pmt.car(message)) or {}, _contents(pmt.cdr(message)))
            for message in found
        ]


def _contents(data):
    if pmt.is_u8vector(data):
        return bytes(pmt.u8vector_elements(data))
    return np.array(pmt.c32vector_elements(data)) if pmt.is_c32vector(data) else data


def run_messages(block, messages, ports=("out",)):
    """Returns each port's messages, once every input has had its answer."""
    graph = gr.top_block()
    outputs = [Port(graph, block, name) for name in ports]
    with running(graph):
        for message in messages:
            post(block, message)
        wait_for(lambda: sum(map(len, outputs)) == len(messages))
    return [output.messages() for output in outputs]


def transmit(code, payloads, modulation="qpsk", sps=4, **settings):
    """One array of samples a payload."""
    transmitter = mkpolar.burst_transmitter(code, modulation, sps, **settings)
    graph, sink = gr.top_block(), blocks.file_sink(8, "sent.cf32")
    graph.connect(transmitter, sink)
    with running(graph) as ended:
        send(transmitter, payloads, ended)
    sink.close()
    ends = np.cumsum([transmitter.burst_samples(len(payload)) for payload in payloads])
    *bursts, rest = np.split(np.fromfile("sent.cf32", np.complex64), ends)
    assert len(rest) == 0 and len(bursts[-1]) == transmitter.burst_samples(len(payloads[-1]))
    return bursts


def receive(code, pieces, impairments=None, sps=4):
    """The good and the damaged messages for these samples, through the channel model if given."""
    with open("heard.cf32", "wb") as file:
        for piece in pieces:
            np.asarray(piece, np.complex64).tofile(file)
    graph, receiver = gr.top_block(), mkpolar.burst_receiver(code, samples_per_symbol=sps)
    channel = channel_blocks(impairments, sps) if impairments else []
    graph.connect(blocks.file_source(8, "heard.cf32"), *channel, receiver)
    ports = [Port(graph, receiver, name) for name in ("out", "damaged")]
    graph.run()
    return [port.messages() for port in ports]


def payloads_of(messages):
    return [data for _, data in messages]


def resident_megabytes():
    with open("/proc/self/statm") as file:
        return int(file.read().split()[1]) * 4096 / 1e6
