# SPDX-License-Identifier: GPL-3.0-or-later
"""Pings and sends a megabyte through the compiled ip_channel example: ip_traffic.py FOLDER.

It must run in a network namespace of its own, and makes a second for the other end.
"""
import hashlib
import os
import random
import socket
import subprocess
import sys
import time

FAR_END = "10.0.0.2"
ECHO = """import socket, hashlib
with socket.create_server(("10.0.0.2", 5000)) as server:
    print(flush=True)
    connection = server.accept()[0]
    connection.sendall(hashlib.sha256(connection.makefile("rb").read()).digest())"""


def interfaces():
    return {name for _, name in socket.if_nameindex()}


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def require_fresh_namespace():
    routes = subprocess.run(["ip", "route"], capture_output=True, check=True).stdout
    assert not routes, "this is no fresh namespace"


def send_a_megabyte(there):
    """`there` runs a command in the far end's namespace."""
    server = subprocess.Popen([*there.split(), sys.executable, "-c", ECHO], stdout=subprocess.PIPE)
    server.stdout.readline()
    data, start = random.Random(1).randbytes(10**6), time.monotonic()
    with socket.create_connection((FAR_END, 5000), 150) as connection:
        connection.sendall(data)
        connection.shutdown(socket.SHUT_WR)
        assert connection.makefile("rb").read() == hashlib.sha256(data).digest()
    print(f"{len(data)} bytes arrived intact in {time.monotonic() - start:.1f} s")


def main():
    require_fresh_namespace()
    subprocess.Popen([sys.executable, f"{sys.argv[1]}/ip_channel.py", "--samp-rate", "20M"])
    holder = subprocess.Popen(["unshare", "--net", "sleep", "600"])
    wait_for(lambda: {"mkpolara", "mkpolarb"} <= interfaces())
    wait_for(lambda: os.readlink(f"/proc/{holder.pid}/ns/net") != os.readlink("/proc/self/ns/net"))
    there = f"nsenter --target {holder.pid} --net"
    for command in (
        f"ip link set mkpolarb netns {holder.pid}",
        "ip address add 10.0.0.1/24 dev mkpolara",
        "ip link set mkpolara up",
        f"{there} ip address add {FAR_END}/24 dev mkpolarb",
        f"{there} ip link set mkpolarb up",
        f"ping -q -c 1 -w 60 {FAR_END}",
        f"ping -q -c 20 -i 0.05 -W 10 -s 1000 {FAR_END}",
    ):
        subprocess.run(command.split(), check=True)
    send_a_megabyte(there)


if __name__ == "__main__":
    main()
