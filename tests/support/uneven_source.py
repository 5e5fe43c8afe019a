#!/usr/bin/env python3
"""A camera of a ball that crosses the picture at a steady speed, whose frames come unevenly.

    uneven_source.py y4m|mjpeg RATE SECONDS steady|pause|burst

It hangs from 1 s to 2.5 s. After a pause it goes on where it was, and in a burst it sends all that it owes.
Y4M goes to standard output. MJPEG is served once on loopback, with `Content-Length: 0`, and its port is printed.
"""
import socket
import subprocess
import sys
import time

WIDTH, HEIGHT, SIDE = 320, 64, 16
HANGS_AT_S, HANGS_FOR_S = 1.0, 1.5
kind, rate, seconds, manner = sys.argv[1], int(sys.argv[2]), float(sys.argv[3]), sys.argv[4]


def picture(time_s: float) -> bytes:
    left = 10 + 280 * time_s / seconds
    row = bytes(round(60 + 160 * max(0, min(1, x + 1 - left, left + SIDE - x))) for x in range(WIDTH))
    wall = bytes([60]) * WIDTH * ((HEIGHT - SIDE) // 2)
    return wall + row * SIDE + wall


def due_s(time_s: float) -> float:
    if manner == "steady" or time_s < HANGS_AT_S:
        return time_s
    return time_s + HANGS_FOR_S if manner == "pause" else max(time_s, HANGS_AT_S + HANGS_FOR_S)


header = f"YUV4MPEG2 W{WIDTH} H{HEIGHT} F{rate}:1 Cmono\n".encode()
frames = [b"FRAME\n" + picture(number / rate) for number in range(round(rate * seconds))]
out = sys.stdout.buffer
if kind == "mjpeg":
    encode = "ffmpeg -v error -i - -q:v 3 -pix_fmt yuvj420p -f mpjpeg -".split()
    parts = subprocess.run(encode, input=header + b"".join(frames), stdout=subprocess.PIPE, check=True).stdout
    frames = [b"--ffmpeg\r\n" + part for part in parts.split(b"--ffmpeg\r\n") if part]
    header = b"HTTP/1.1 200 OK\r\nContent-Type: multipart/x-mixed-replace;boundary=ffmpeg\r\nContent-Length: 0\r\n\r\n"
    with socket.create_server(("127.0.0.1", 0)) as server:
        print(server.getsockname()[1], flush=True)
        connection = server.accept()[0]
    connection.recv(4096)
    out = connection.makefile("wb")
out.write(header)
start = time.monotonic()
for number, frame in enumerate(frames):
    time.sleep(max(0, start + due_s(number / rate) - time.monotonic()))
    out.write(frame)
    out.flush()
