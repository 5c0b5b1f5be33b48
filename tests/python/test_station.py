# SPDX-License-Identifier: GPL-3.0-or-later
"""Two Stations through many kinds of air. station_air.Link checks every payload as it comes."""
from collections import deque

import numpy as np
import pytest
from gnuradio.mkpolar import Station

import air
from flowgraph_tools import resident_megabytes, transmit
from station_air import SPS, STEP, Air, Link

HALF = dict(duplex="half")


def full(*values):
    return pytest.param(*values, marks=pytest.mark.full)


# The least throughput is about what the best fixed mode makes on that air, from docs/link.md's
# thresholds, or three quarters of it where time goes to turning round.
@pytest.mark.parametrize(
    "conditions, settings, symbols, least",
    [
        (Air(-4.5), dict(sizes=(100, 300)), 8e5, 0.19),
        (Air(3, level=-70), dict(sizes=(0, 20), queue_limit=50000), 3e5, 0.8),
        (Air(13, level=40, offset=0.2), dict(sizes=(30000, 65535)), 6e5, 2.1),
        (Air(17, -4), {}, 3e5, 3.1),
        (Air(6), dict(both_ways=True), 3e5, 2 * 1.2),
        (Air(12, doppler=1e-5), {}, 1e6, 1.2),
        (Air(12, doppler=1e-3), HALF, 5e5, 1.25),
        (Air(20, echo=(1, 0, 0, 0, 1j)), {}, 3e5, 1.7),
        (Air(22, phase_noise=4), {}, 3e5, 2.3),
        (Air(12, tone=15), HALF, 4e5, 1.75),
        (Air(15, pulses=15), HALF, 4e5, 1.75),
        (Air(9, own_echo=30), dict(both_ways=True, **HALF), 5e5, 1.3),
        (Air(0.5), dict(mode="qpsk-1/2"), 5e5, 0.55),
        (Air(9, delay=122), {}, 1.2e6, 1.0),
        full(Air(9, delay=122), dict(both_ways=True, **HALF), 5e6, 1.3),
        full(Air(9, delay=122), dict(both_ways=True, sizes=(0, 30)), 2e6, 2 * 1.2),
        full(Air(3, doppler=5e-6), dict(both_ways=True, **HALF), 5e6, 0.3),
        full(Air(6), dict(mode="64qam-2/3", both_ways=True), 2e6, 2 * 0.8),
    ],
    ids=lambda value: None if isinstance(value, Air) else str(value),
)
def test_throughput(conditions, settings, symbols, least):
    link = Link(conditions, **settings)
    assert link.run(symbols) > least
    counts = link.stations[0].statistics()
    assert counts["round_trip"] == pytest.approx(2 * conditions.delay * STEP, abs=1200)
    assert (counts["sessions"], counts["unacknowledged"]) == (1, 0)
    if link.is_sending[1]:
        assert min(link.delivered) > 0.6 * max(link.delivered)


def test_without_incremental_redundancy_a_mode_below_its_threshold_carries_nothing():
    link = Link(Air(0), mode="qpsk-1/2", incremental_redundancy=False)
    assert link.run(2e5) == 0
    counts = link.stations[0].statistics()
    assert counts["resends"] > 5 and counts["extensions"] == 0 and counts["peer"] == "connected"


@pytest.mark.parametrize("settings", [{}, HALF], ids=str)
def test_the_mode_follows_a_step_and_an_idle_link_is_silent(settings):
    steps = Air(16, gain=lambda time: 0.15 if 1e5 < time < 4e5 else 1)
    link = Link(steps, queue_limit=100000, **settings)
    link.run(2.5e5)
    assert link.run(1.5e5) > 0.3 and link.stations[0].statistics()["peer_snr_db"] < 1
    link.run(2e5)
    assert link.run(1.5e5) > 2
    link.is_sending[0] = False
    link.run(2.5e5)
    bursts = [station.statistics()["bursts"] for station in link.stations]
    assert not link.owed[0] and link.run(2e5) == 0
    assert bursts == [station.statistics()["bursts"] for station in link.stations]


def test_small_payloads_share_bursts_and_reports_ride_on_traffic():
    link = Link(Air(10), sizes=(10, 10), both_ways=True, queue_limit=50000)
    link.run(2e5)
    counts = link.stations[0].statistics()
    assert counts["bursts"] < 25 and counts["acknowledged"] > 3000


def drain(link, symbols=3e5):
    link.is_sending = [False, False]
    for _ in range(int(symbols / STEP)):
        if any(station.statistics()["queued"] for station in link.stations):
            link.step()


@pytest.mark.parametrize("seed", range(3))
def test_stations_that_start_together_recover_from_collisions(seed):
    link = Link(Air(8, delay=6 * seed + 1), seed=seed, **HALF)
    link.is_sending[0] = False
    for _ in range(3):
        link.run(60000)  # After a silence, neither has a reason to wait.
        assert link.offer(0, b"one") and link.offer(1, b"other")
        drain(link, 6e5)
        assert not any(link.owed)
    assert link.stations[0].statistics()["timeouts"] > 0


@pytest.mark.parametrize("kind", ["bursts", "noise"])
def test_it_listens_before_it_sends(kind, random):
    if kind == "bursts":  # These are below the noise, so only their headers show them.
        busy = 0.3 * np.concatenate(transmit(None, [bytes(200)] * 12, mode="bpsk-1/4", sps=SPS))
    else:
        busy = air.noise(200000, random)
    station = Station(1, 2, SPS, "half")
    heard = np.pad(busy, (20000, 60000)) + 0.3 * air.noise(len(busy) + 80000, random)
    assert not station.run(heard[:24000]).any() and station.send(b"wait")
    first = 24000 + np.flatnonzero(station.run(heard[24000:]))[0]
    assert 0 < first - 20000 - len(busy) < 20000


class RestartingLink(Link):
    """It lets payloads be missing, if they are handed back."""

    def __init__(self, *arguments, **settings):
        super().__init__(*arguments, **settings)
        self.missing = []

    def check(self, sender, payload):
        while (wanted := self.owed[sender].popleft()) != payload:
            self.missing.append(wanted)


@pytest.mark.parametrize("settings", [{}, HALF], ids=str)
def test_restarts_repeat_nothing_and_lose_nothing_unsaid(settings):
    link = RestartingLink(Air(8), (50, 400), queue_limit=60000, **settings)
    for restart in range(4):
        link.run(90000 + 7000 * restart)
        link.stations[1] = link.new_station(1)
    drain(link, 6e5)
    told = link.stations[0].unacknowledged()
    assert told and set(link.missing + [*link.owed[0]]) <= set(told)
    assert link.stations[0].statistics()["unacknowledged"] == len(told)
    link.stations[0], link.owed[0] = link.new_station(0), deque()
    link.is_sending[0] = True
    assert link.run(1.5e5) > 0.8


@pytest.mark.parametrize("esn0", [10, 300])
def test_nothing_is_lost_to_a_restart_while_the_link_was_idle(esn0):
    link = Link(Air(esn0, offset=0))
    link.is_sending[0] = False
    for end in 1, 0, 1, 1, 0, 0:
        assert link.offer(0, b"the same every time")
        drain(link)
        link.stations[end] = link.new_station(end)
        link.run(3000)
        assert not link.owed[0] and not link.stations[0].unacknowledged()


@pytest.mark.parametrize("give_up", [False, True])
def test_it_tells_when_the_peer_is_gone(give_up):
    outage = Air(8, gain=lambda time: not 5e4 < time < 5e5)
    link = RestartingLink(outage, patience=200000, give_up=give_up, queue_limit=50000)
    link.run(1.5e5)
    link.is_sending[0], sender = False, link.stations[0]
    assert sender.statistics()["peer"] == "connected"
    link.run(1.5e5)
    before, told = sender.statistics(), sender.unacknowledged()
    assert before["peer"] == "gone" and bool(told) == give_up != bool(before["queued"])
    assert not told or told[-len(link.owed[0]) :] == [*link.owed[0]]
    link.run(2e5)
    assert (sender.statistics()["bursts"] == before["bursts"]) == give_up
    assert link.offer(0, b"again")
    drain(link)
    assert not link.owed[0] and set(link.missing) <= set(told)
    assert sender.statistics()["peer"] == "connected"


@pytest.mark.full
def test_a_user_who_does_not_read_holds_the_sender_back(random):
    one, other = Station(1, 2, SPS), Station(2, 1, SPS)
    payloads, heard, sent, got = [random.bytes(60000) for _ in range(40)], np.zeros(8192), 0, []
    for step in range(2000):
        while sent < len(payloads) and one.send(payloads[sent]):
            sent += 1
        heard = other.run(one.run(heard) + 0.01 * air.noise(8192, random))
        if step == 1000:
            counts = one.statistics()
            assert 17 <= counts["acknowledged"] <= 20 and counts["peer"] == "connected"
        got += other.receive() if step >= 1000 else []
    assert got == payloads


@pytest.mark.blocks
@pytest.mark.parametrize("duplex, sps", [("full", 2), ("half", 3.3)])
def test_nothing_depends_on_how_the_samples_are_cut_up(duplex, sps, random):
    def first_station():
        station = Station(1, 2, sps, duplex)
        assert station.send(payload)
        return station

    payload, heard, sent = random.bytes(4000), [np.zeros(4096, np.complex64)], []
    one, other = first_station(), Station(2, 1, sps, duplex)
    while one.statistics()["queued"]:
        sent.append(one.run(heard[-1]))
        answer = other.run(sent[-1] + 0.4 * air.noise(4096, random))
        heard.append(answer + 0.4 * air.noise(4096, random))
    assert other.receive() == [payload]
    whole, again = np.concatenate(heard[:-1]), first_station()
    pieces = np.split(whole, np.sort(random.integers(0, len(whole), 300)))
    assert np.array_equal(np.concatenate([*map(again.run, pieces)]), np.concatenate(sent))


@pytest.mark.blocks
@pytest.mark.parametrize("settings", [{}, HALF], ids=str)
def test_any_samples_leave_it_working(settings, random):
    link = Link(Air(10), queue_limit=30000, **settings)
    link.run(3e4)
    for junk in np.nan, np.inf, 3e38, 1e-44:
        for station in link.stations:
            assert np.isfinite(station.run(np.full(5000, complex(junk, -junk)))).all()
            station.run(np.frombuffer(random.bytes(40000), np.complex64))
    link.run(1e5)
    assert link.run(1e5) > 1


@pytest.mark.full
def test_memory_stays_bounded_in_a_long_run():
    link = Link(Air(8, doppler=1e-5), sizes=(1, 3000), both_ways=True)
    link.run(3e6)
    before = resident_megabytes()
    link.run(6e6)
    assert resident_megabytes() < before + 40


def test_the_queue_is_bounded_and_hands_everything_back(random):
    station, payloads = Station(), []
    while station.send(payload := random.bytes(1000)):
        payloads.append(payload)
    assert len(payloads) == 2**20 // 1002 == station.statistics()["queued"]
    station.give_up()
    assert station.unacknowledged() == payloads and station.unacknowledged() == []
    for kind in bytearray(3), memoryview(b"abcd")[::2], np.arange(5, dtype=np.uint8):
        assert station.send(kind)
    station.give_up()
    assert station.unacknowledged() == [bytes(3), b"ac", bytes(range(5))]


@pytest.mark.parametrize(
    "mistake, message",
    [
        (lambda: Station(3, 3), "both 3; use two"),
        (lambda: Station(-1, 2), "address = -1; use 0 to 65535"),
        (lambda: Station(1, "2"), "peer = '2'"),
        (lambda: Station(duplex="simplex"), "'simplex'; use 'full' or 'half'"),
        (lambda: Station(mode="qpsk"), "'qpsk'; use 'auto' or .*64qam"),
        (lambda: Station(samples_per_symbol=1), "1.5"),
        (lambda: Station(samples_per_symbol=float("nan")), "nan"),
        (lambda: Station(patience=0), "patience = 0"),
        (lambda: Station(list_size=0), "1 to 1024"),
        (lambda: Station(amplitude=2), "amplitude = 2"),
        (lambda: Station().send("text"), "text.encode"),
        (lambda: Station().send(np.arange(3)), "tobytes"),
        (lambda: Station().send(bytes(65536)), "65536 bytes; send at most 65535"),
        (lambda: Station().run(np.zeros((2, 2))), r"shape \(2, 2\)"),
        (lambda: Station().run(b"abc"), "complex samples"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()
