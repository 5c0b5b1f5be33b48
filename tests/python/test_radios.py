# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs and SoapySDR's radios, on mocks."""
import os
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr, mkpolar
from gnuradio.mkpolar._link.flowgraphs import running

import mock_radios
from flowgraph_tools import payloads_of, pdu, post, receive, tags_of, wait_for
from tools import on_mock


@pytest.fixture(autouse=True)
def mocks(monkeypatch):
    mock_radios.install(monkeypatch.setattr)


def logged():
    return Path("radio.log").read_text()


@pytest.mark.parametrize(
    "address", ["type=b200", "master_clock_rate=32e6", "type=e3xx", "type=usrp2"]
)
def test_a_usrp_radiates_where_it_was_asked_to_or_says_why_not(address, random):
    rates = [*np.geomspace(0.2e6, 56e6, 60), 0.2e6, 4e6, 8e6, 15.36e6, 16e6, 20e6, 25e6, 56e6]
    accepted = 0
    for rate in rates:
        for frequency, sps in (915e6, 4), (6e9, 2), (random.uniform(70e6, 6e9), 9.6):
            try:
                mkpolar.radio_sink("usrp", address, frequency, rate, samples_per_symbol=sps)
            except ValueError as error:
                assert address != "type=b200" and "cannot make; the nearest is" in str(error)
                continue
            carrier, oscillator, passband = map(float, logged().split("tuned")[-1].split()[:3])
            assert carrier == pytest.approx(frequency, abs=1)
            assert abs(carrier - oscillator) + 0.675 * rate / sps < 0.4 * passband
            assert rate > 4e6 or frequency == 6e9 or oscillator == pytest.approx(frequency + rate)
            accepted += 1
    assert accepted >= (3 * len(rates) if address == "type=b200" else 9)


@pytest.mark.parametrize(
    "sender, receiver",
    [
        (
            "--usrp type=b200 --rate 2e6 --antenna TX/RX",
            "--usrp type=b200 --rate 2e6 --lo-offset 0",
        ),
        ("--usrp type=b200 --rate 20e6", "--usrp type=usrp2 --rate 25e6 --symbol-rate 5e6"),
        ("--usrp type=b200", "--soapy rtlsdr --rate 2.4e6 --symbol-rate 250e3"),
        ("--soapy driver=hackrf --rate 8e6 --sps 8", "--soapy rtlsdr --rate 2.4e6 --sps 2.4"),
        ("--soapy plutosdr --rate 5e6 --symbol-rate 6e5", "--soapy lime --symbol-rate 6e5"),
        ("--soapy lime --rate 4e6 --lo-offset -1e6 --antenna BAND2", "--soapy hackrf --rate 4e6"),
    ],
)
def test_a_file_crosses_between_any_two_radios(sender, receiver, data):
    assert "gain 0 dB" in on_mock(f"tx in --mode 16qam-1/2 --freq 915e6 {sender}").stdout
    if "soapy" in sender:
        assert logged().endswith("dropped 0\n")
    else:
        assert logged().endswith(f"burst ends at {os.path.getsize('air.cf32') // 8}\n")
    output = on_mock(f"rx -o out --freq 915e6 --seconds 60 {receiver}").stdout
    assert Path("out").read_bytes() == data and "0.00% of the symbol rate" in output


def test_the_lead_in_outlasts_a_transmitter_coming_up(data):
    for option, status in ("--lead-in 0", 1), ("--lead-in 250e-6", 0):
        Path("air.cf32").unlink(missing_ok=True)
        on_mock(f"tx in --usrp type=b200 --freq 915e6 --rate 10e6 {option}")
        on_mock("rx -o out --iq-file air.cf32", status)


def test_a_gain_that_is_out_of_range_is_reported():
    for driver, address, gain, actual in ("usrp", "", 95, 89.75), ("soapy", "lime", -20, -12):
        radio = mkpolar.radio_sink(driver, address, 915e6, 1e6)
        with pytest.warns(UserWarning, match=f"the gain is {actual} dB, not {gain}"):
            radio.set_gain(gain)
        assert logged().endswith(f"gain {actual}\n")
    mkpolar.radio_source("soapy", "rtlsdr", 915e6, 1e6)
    assert "AGC False" in logged()


@pytest.mark.parametrize("edge_tags", [True, False])
def test_untimed_bursts_after_a_timed_one(edge_tags, capfd, random):
    transmitter = mkpolar.burst_transmitter(mode="qpsk-1/2", lead_in=300, edge_tags=edge_tags)
    radio, graph = mkpolar.radio_sink("usrp", "", 915e6, 1e6, edge_tags=edge_tags), gr.top_block()
    graph.connect(transmitter, radio)
    payloads = [random.bytes(900) for _ in range(4)]
    with running(graph):
        for index, payload in enumerate(payloads):
            post(transmitter, pdu(payload, {"tx_time": (2, 0.5)} if index == 1 else {}))
        wait_for(lambda: logged().count("ends at") == 4)
    good, _ = receive(None, [np.fromfile("air.cf32", np.complex64)])
    assert payloads_of(good) == payloads[: 4 if edge_tags else 2]
    assert ("set edge_tags" in "".join(capfd.readouterr())) != edge_tags


@pytest.mark.blocks
def test_silence_and_tags_around_bursts(random):
    transmitter = mkpolar.burst_transmitter(
        mode="qpsk-1/2", lead_in=777, flush_size=5000, edge_tags=True
    )
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(transmitter, sink)
    length = transmitter.burst_samples(20)
    assert length == 777 + mkpolar.burst_transmitter(mode="qpsk-1/2").burst_samples(20)
    for _ in range(2):
        post(transmitter, pdu(random.bytes(20), {"tx_eob": True}))
    with running(graph):
        wait_for(lambda: len(sink.data()) >= 10000)
    samples = np.array(sink.data())
    assert len(samples) == 10000 and not samples[:777].any() and not samples[2 * length :].any()
    assert tags_of(sink) == [
        (0, "packet_len", length),
        (0, "tx_sob", True),
        (length - 1, "tx_eob", True),
        (length, "packet_len", 10000 - length),
        (length, "tx_sob", True),
        (9999, "tx_eob", True),
    ]
    with pytest.raises(ValueError, match="lead_in = -1"):
        mkpolar.burst_transmitter(mode="qpsk-1/2", lead_in=-1)


@pytest.mark.parametrize(
    "line, status, message",
    [
        ("tx in --usrp type=b200", 2, "needs --freq"),
        ("tx in --soapy hackrf", 2, "--soapy needs --freq"),
        ("tx in --usrp type=b200 --freq 9e9", 2, "cannot reach"),
        ("tx in --usrp type=b200 --freq 6.0099e9 --rate 20e6", 2, "cannot reach"),
        ("tx in --usrp type=b200 --freq 915e6 --rate 20e6 --lo-offset 20e6", 2, "at most 6625000"),
        ("tx in --usrp type=b200 --freq 915e6 --rate 1e8", 2, "cannot make"),
        ("tx in --usrp type=b200 --freq 915e6 --antenna RX2", 2, "no antenna 'RX2'; use TX/RX"),
        ("tx in --usrp type=b200 --freq 915e6 --offset 1e5", 2, "does not go with a radio"),
        ("tx in --usrp missing --freq 915e6", 1, "cannot open the USRP 'missing'"),
        ("tx in --soapy rtlsdr --freq 915e6", 2, "cannot transmit"),
        ("tx in --soapy hackrf --freq 915e6 --rate 2.4e6", 2, "cannot make that sample rate"),
        ("tx in --soapy plutosdr --freq 50e6", 2, "the nearest is 70000000"),
        ("rx -o out --soapy rtlsdr --freq 2.4e9", 2, "the nearest is 1764000000"),
        ("rx -o out --soapy airspy --freq 915e6", 1, "install its driver"),
        ("rx -o out --usrp missing --freq 915e6", 1, "No devices found"),
        ("rx -o out --usrp type=b200 --freq 915e6 --seconds 0.2", 1, "inspect --usrp type=b200"),
    ],
)
def test_radio_trouble_is_one_line(line, status, message, data):
    (error,) = on_mock(line, status).stderr.splitlines()
    assert message in error and not os.path.exists("air.cf32")


def test_missing_firmware_is_not_blamed_on_the_cable_alone(data):
    errors = on_mock("tx in --usrp bare --freq 915e6", 1).stderr
    assert "usrp_b200_fw.hex" in errors and "uhd_images_downloader" in errors
