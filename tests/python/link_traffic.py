# SPDX-License-Identifier: GPL-3.0-or-later
"""Ping and a megabyte of TCP through two mkpolar link commands: link_traffic.py OPTION...

It must run behind the fence, and makes a second network namespace for the other station.
"""
import re
import signal
import subprocess
import sys

from ip_traffic import FAR_END, require_fresh_namespace, send_a_megabyte


def start(address, *before):
    words = f"mkpolar link --address {address} --peer {3 - address} --tun radio".split()
    link = subprocess.Popen([*before, *words, *sys.argv[1:]], stdout=subprocess.PIPE, text=True)
    assert any(line.startswith("ready") for line in link.stdout)
    return link


def main():
    require_fresh_namespace()
    links = start(1), start(2, "unshare", "--net")
    there = f"nsenter --target {links[1].pid} --net"
    for command in (
        "ip address add 10.0.0.1/24 dev radio",
        "ip link set radio up",
        f"{there} ip address add {FAR_END}/24 dev radio",
        f"{there} ip link set radio up",
        f"ping -q -c 5 -i 0.2 -w 60 {FAR_END}",
    ):
        subprocess.run(command.split(), check=True)
    pings = subprocess.Popen(f"ping -i 0.2 {FAR_END}".split(), stdout=subprocess.PIPE, text=True)
    send_a_megabyte(there)
    pings.send_signal(signal.SIGINT)
    times = sorted(map(float, re.findall(r"time=(\S+)", said := pings.communicate()[0])))
    print(f"meanwhile {said.splitlines()[-2]}")
    print(f"they took {times[len(times) // 2]} ms at the median, and {times[-1]} ms at most")
    for link in links:
        link.send_signal(signal.SIGINT)
        print(link.communicate()[0])
        assert link.returncode == 0


if __name__ == "__main__":
    main()
