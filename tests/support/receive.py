"""Readers that share no code with Kinetone. Each prints what it has read as JSON.

receive.py osc COMMAND...   runs COMMAND with {} replaced by an address, and prints the packets sent there
receive.py midi FILE
receive.py sofa FILE AZIMUTH ELEVATION   the two responses at that direction, in the file's own degrees
"""
import json
import socket
import subprocess
import sys

import h5py
import mido
from pythonosc.osc_packet import OscPacket


def osc(command: list[str]) -> list[object]:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as port:
        port.bind(("127.0.0.1", 0))
        port.settimeout(0.2)
        address = f"127.0.0.1:{port.getsockname()[1]}"
        sender = subprocess.Popen([word.replace("{}", address) for word in command])
        packets: list[object] = []
        while True:
            try:
                messages = OscPacket(port.recv(65536)).messages
                packets.append([[timed.message.address, *timed.message.params] for timed in messages])
            except TimeoutError:
                if sender.poll() is not None:
                    return packets


def midi(path: str) -> list[object]:
    return [message.dict() for message in mido.MidiFile(path) if not message.is_meta]


def tracks(path: str) -> dict[str, object]:
    return {track.name: [message.dict() for message in track if not message.is_meta] for track in mido.MidiFile(path).tracks}


def sofa(path: str, azimuth: str, elevation: str) -> list[object]:
    with h5py.File(path) as file:
        directions = [(round(a), round(e)) for a, e, _ in file["SourcePosition"][:]]
        return list(file["Data.IR"][directions.index((int(azimuth), int(elevation)))].tolist())


kind, *arguments = sys.argv[1:]
print(json.dumps(osc(arguments) if kind == "osc" else {"midi": midi, "tracks": tracks, "sofa": sofa}[kind](*arguments)))
