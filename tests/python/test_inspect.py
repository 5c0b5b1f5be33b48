# SPDX-License-Identifier: GPL-3.0-or-later
"""mkpolar inspect."""
import csv
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio import blocks, gr, mkpolar
from gnuradio.mkpolar import _native
from gnuradio.mkpolar._files.recordings import open_recording

from fence import on_radio
from flowgraph_tools import Port, transmit
from tools import cli

RATE, SPS = 2.4e6, 9.6
MODES = "qpsk-1/2", "16qam-1/2", "64qam-2/3", "bpsk-1/2"
OPTIONS = "--rate 2.4e6 --symbol-rate 250e3 --offset 300e3"


def noise(count, random):
    return random.standard_normal((count, 2)) @ [1, 1j] / 2**0.5


def turned(samples, hertz):
    return samples * np.exp(2j * np.pi * hertz / RATE * np.arange(len(samples)))


@pytest.fixture
def scene(random):
    """Four bursts at 10 dB, 5 kHz from where they should be. That is too weak for 64QAM."""
    pieces = []
    for mode in MODES:
        pieces += [np.zeros(30000), *transmit(None, [random.bytes(300)], sps=SPS, mode=mode)]
    samples = turned(np.concatenate(pieces), 305e3)
    starts = np.cumsum([len(piece) for piece in pieces])[::2] + 16 * SPS
    samples = 0.1 * (samples + 0.5 * (SPS / 10) ** 0.5 * noise(len(samples), random))
    samples.astype(np.complex64).tofile("a.cf32")
    return samples, starts


def test_threads_list_the_same_bursts(scene):
    one, three = (cli(f"inspect a.cf32 {OPTIONS} --csv --threads {n}").stdout for n in (1, 3))
    assert one == three and len(one.splitlines()) == 1 + len(MODES)
    assert "1 to 256" in cli(f"inspect a.cf32 {OPTIONS} --threads 0", status=2).stderr


def test_each_burst_is_listed(scene):
    result = cli(f"inspect a.cf32 {OPTIONS} --csv --plot a.png --burst 2")
    rows = list(csv.DictReader(result.stdout.splitlines()))
    assert tuple(row["mode"] for row in rows) == MODES
    assert [row["cause"] for row in rows] == ["", "", "weak signal", ""]
    assert [row["fate"] == "good" for row in rows] == [True, True, False, True]
    for row, start in zip(rows, scene[1]):
        assert float(row["time_s"]) == pytest.approx(start / RATE, abs=3e-6)
        assert float(row["snr_db"]) == pytest.approx(10, abs=1)
        assert float(row["offset_hz"]) == pytest.approx(5000, abs=100)
    assert "3 good, 1 damaged" in result.stderr and "; as expected" in result.stderr
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    lines = cli(f"inspect a.cf32 {OPTIONS}").stdout.splitlines()
    assert [line.split()[:3] for line in lines[1:5]] == [
        [row["burst"], row["time_s"], row["mode"]] for row in rows
    ]
    cli(f"inspect a.cf32 {OPTIONS} -o a.csv")
    assert Path("a.csv").read_text() == result.stdout


def test_annotations_for_a_wav_file_make_it_a_sigmf_recording(scene):
    soundfile.write("a.wav", scene[0].view(float).reshape(-1, 2), int(RATE), "FLOAT")
    for _ in range(2):
        cli(f"inspect a.wav {OPTIONS} --freq 915e6 --annotations a.sigmf-meta")
    annotations = json.loads(Path("a.sigmf-meta").read_text())["annotations"]
    assert [one["core:sample_start"] for one in annotations] == pytest.approx(scene[1], abs=5)
    edges = annotations[0]["core:freq_lower_edge"], annotations[0]["core:freq_upper_edge"]
    assert edges == pytest.approx([915.005e6 - 168750, 915.005e6 + 168750], abs=100)
    found = np.concatenate(list(open_recording("a.sigmf-meta").chunks()))
    assert np.allclose(found, scene[0], atol=1e-6)


def test_a_recordings_own_metadata_loses_nothing_to_annotations(scene):
    Path("a.cf32").rename("a.sigmf-data")
    own = {"core:sample_start": 50000, "core:label": "mine"}
    top = {"core:datatype": "cf32_le", "core:sample_rate": RATE, "core:author": "Müller"}
    before = {"global": top, "captures": [], "annotations": [own], "more": [1]}
    Path("a.sigmf-meta").write_text(json.dumps(before))
    for _ in range(2):
        cli(f"inspect a.sigmf-data {OPTIONS} --annotations a.sigmf-meta")
    after = json.loads(Path("a.sigmf-meta").read_text())
    assert len(after["annotations"]) == 5 and after["annotations"][1] == own
    assert {**after, "annotations": [own]} == before


@pytest.mark.parametrize(
    "options, advice",
    [
        ("--rate 2.4e6", "--symbol-rate 250000 --offset 300000"),
        ("--rate 2.4e6 --symbol-rate 250e3 --offset -300e3", "--offset 300000"),
        ("--rate 2.4e6 --symbol-rate 125e3 --offset 300e3", "--symbol-rate 250000"),
    ],
)
def test_it_says_how_to_hear_a_signal_that_is_elsewhere(options, advice, scene):
    error = cli(f"rx -o out --iq-file a.cf32 {options}", status=1).stderr
    command = error.split("run: mkpolar ")[1]
    assert cli(command).stdout.endswith(f"try {advice}\n")
    assert "3 good" in cli(f"{command} {advice}").stdout


def advice_decodes(samples, options, count):
    samples.astype(np.complex64).tofile("a.cf32")
    advice = cli(f"inspect a.cf32 {options}").stdout.split("to hear it, try ")[1].splitlines()[0]
    assert f"{count} good, 0 damaged" in cli(f"inspect a.cf32 {options} {advice}").stdout
    return advice.split()


@pytest.mark.parametrize(
    "rate, symbol_rate, esn0",
    [
        (2.4e6, 4800, 5),
        (1e6, 9600, 30),
        (2.048e6, 38400, 5),
        (2.4e6, 250000, 60),
        (48000, 9600, 5),
        (1e6, 31187, 10),
        (1e6, 251000, 10),
        (1e6, 625000, 10),
    ],
)
def test_the_symbol_rate_that_it_advises_decodes(rate, symbol_rate, esn0, random):
    """There are an echo and a dongle's DC too."""
    sps = rate / symbol_rate
    payloads = [random.bytes(150 if sps > 99 else 600) for _ in range(2)]
    bursts = transmit(None, payloads, sps=sps, mode="qpsk-1/2")
    samples = np.concatenate([np.pad(burst, round(77.7 * sps)) for burst in bursts])
    samples += 0.3j * np.roll(samples, round(1.3 * sps))
    samples = samples * np.exp(2j * np.pi * 0.0617 * np.arange(len(samples))) + 0.2
    samples += 0.5 * (sps / 10 ** (esn0 / 10)) ** 0.5 * noise(len(samples), random)
    flag, value = advice_decodes(0.01 * samples, f"--rate {rate}", 2)[:2]
    assert flag == "--symbol-rate" and float(value) == pytest.approx(symbol_rate, rel=5e-4)
    assert float(value) == symbol_rate or symbol_rate == 31187


def test_without_a_rate_it_advises_the_samples_a_symbol(random):
    (burst,) = transmit(None, [random.bytes(600)], sps=26.04, mode="qpsk-1/2")
    assert advice_decodes(burst + 0.3 * noise(len(burst), random), "", 1)[0] == "--sps"


def test_a_rare_and_weak_signal_is_measured_beside_a_strong_one(random):
    """The recording is twice as long as all that the survey keeps."""
    (weak,) = transmit(None, [random.bytes(100)], sps=250, mode="qpsk-1/2")
    (strong,) = transmit(None, [random.bytes(9000)], sps=8, mode="qpsk-1/2")
    samples = 0.1 * random.standard_normal(18000000, np.float32).view(np.complex64)
    for first in range(0, len(samples) - 2 * len(strong), len(strong) + 99999):
        samples[first : first + len(strong)] += strong
    samples[6000000 : 6000000 + len(weak)] += 0.05 * turned(weak, 700e3)
    samples.tofile("a.cf32")
    said = cli("inspect a.cf32 --rate 2.4e6 --symbol-rate 1e3").stdout
    assert "try --symbol-rate 300000\n" in said and "--symbol-rate 9600 --offset 700000" in said


@pytest.mark.parametrize(
    "rate, symbol_rate, pitch, passband",
    [
        (48000, 1200, 1500, (50, 3400)),
        (12000, 1200, 1500, (300, 2700)),
        (8000, 300, 1900, (300, 2700)),
    ],
)
def test_bursts_in_the_noise_of_an_ssb_passband(rate, symbol_rate, pitch, passband, random):
    """Es/N0 is 8 dB, and the pauses are as long as the manual asks."""
    sps = rate / symbol_rate
    bursts = transmit(None, [random.bytes(150) for _ in range(2)], sps=sps, mode="qpsk-1/2")
    sent = np.concatenate([np.pad(burst, 33000) for burst in bursts])
    audio = (sent * np.exp(2j * np.pi * pitch / rate * np.arange(len(sent)))).real
    audio += 0.25 * (sps / 10**0.8) ** 0.5 * random.standard_normal(len(audio))
    frequencies = np.fft.rfftfreq(len(audio), 1 / rate)
    spectrum = np.fft.rfft(audio) * (frequencies > passband[0]) * (frequencies < passband[1])
    soundfile.write("a.wav", 0.2 * np.fft.irfft(spectrum), rate)
    advice = cli("inspect a.wav").stdout.split("to hear it, try ")[1].splitlines()[0]
    assert advice.startswith(f"--symbol-rate {symbol_rate} --offset ")
    assert "2 good, 0 damaged" in cli(f"inspect a.wav {advice}").stdout


def test_a_band_of_noise_has_no_symbol_rate(random):
    spectrum = noise(1 << 19, random)
    spectrum[50000:90000] *= 10
    np.fft.ifft(spectrum).astype(np.complex64).tofile("a.cf32")
    said = cli("inspect a.cf32 --rate 2.4e6").stdout
    assert "kHz wide" in said and "symbols a second" not in said


@pytest.mark.parametrize("options", ["", "--csv", "-o /dev/stdout"])
def test_each_line_goes_down_a_pipe_while_the_stream_is_open(options, random):
    (burst,) = transmit(None, [random.bytes(99)], mode="qpsk-1/2")
    samples = np.pad(burst, 4000) + 0.01 * noise(len(burst) + 8000, random)
    ordinary = {name: os.environ[name] for name in os.environ.keys() - {"PYTHONUNBUFFERED"}}
    pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    command = f"mkpolar inspect - --seconds 60 {options}".split()
    with subprocess.Popen(command, env=ordinary, **pipes) as process:
        for number in 1, 2:
            process.stdin.write(samples.astype(np.complex64).tobytes())
            process.stdin.flush()
            lines = [process.stdout.readline() for _ in range(3 - number)]
            assert b"good" in lines[-1] and process.poll() is None
        process.communicate()


@pytest.mark.parametrize(
    "make, findings",
    [
        (lambda x: x[:0], ["too short"]),
        (lambda x: 0 * x + 0.1, ["silence"]),
        (lambda x: 0.01 * x, ["level", "no signal"]),
        (lambda x: np.round(0.4 * x) / 128, ["level", "near silence", "no signal"]),
        (lambda x: x.view(float).clip(-1, 1).view(complex), ["level", "clipping", "no signal"]),
        (lambda x: 1e-3 * x + 0.1, ["level", "DC offset", "no signal"]),
        (lambda x: 0.01 * x + turned(0 * x + 0.1, -777e3), ["level", "tone", "no signal"]),
        (lambda x: np.where(abs(x) > 2.2, np.nan, x), ["no numbers", "level", "no signal"]),
    ],
)
def test_what_it_sees_where_nothing_decodes(make, findings, random):
    make(noise(300000, random)).astype(np.complex64).tofile("a.cf32")
    output = cli("inspect a.cf32 --rate 2.4e6 --plot a.svg").stdout
    assert [line.split(":")[0] for line in output.splitlines()[2:]] == findings
    assert "tone" not in findings or "at -776 kHz" in output or "at -778 kHz" in output


@pytest.mark.blocks
def test_the_survey_keeps_the_power_and_its_size(random):
    samples = 3 * noise(1024 * 2500 + 5, random)
    samples[1024 * 2000 :] += turned(np.ones(1024 * 500 + 5), RATE / 4)
    samples.astype(np.complex64).tofile("a")
    graph, survey = gr.top_block(), _native.survey()
    graph.connect(blocks.file_source(8, "a"), survey)
    graph.run()
    powers, row_samples = survey.spectrogram()
    assert (powers.shape, row_samples) == ((625, 1024), 4096)
    assert powers[:500].sum(axis=1).mean() == pytest.approx(9, rel=0.01)
    assert powers[500:, 767:770].sum(axis=1).mean() == pytest.approx(1.03, rel=0.02)
    assert [signal[:2] for signal in survey.signals()] == [(0.25, 0)]


@pytest.mark.blocks
def test_the_response_shows_an_echo(random):
    (burst,) = transmit(None, [random.bytes(300)], mode="qpsk-1/2")
    samples = burst + 0.5j * np.roll(burst, 20) + 0.02 * noise(len(burst), random)
    graph, receiver = gr.top_block(), mkpolar.burst_receiver()
    graph.connect(blocks.vector_source_c(np.tile(samples, 2)), receiver)
    port = Port(graph, receiver, "symbols")
    graph.run()
    response = port.messages()[0][0]["response"]
    assert response[42] / response[32] == pytest.approx(0.5j, abs=0.05) and len(response) == 64


def test_from_a_radio(data):
    on_radio("tx in --usrp USRP --freq 915.01e6 --mode qpsk-3/4 --packet-size 9000")
    output = on_radio("inspect --soapy rtlsdr --freq 915e6 --seconds 4 --annotations a.sigmf-meta")
    assert [line.split()[4] for line in output.stdout.splitlines()[1:4]] == ["10000"] * 3
    assert json.loads(Path("a.sigmf-meta").read_text())["global"]["core:metadata_only"]
