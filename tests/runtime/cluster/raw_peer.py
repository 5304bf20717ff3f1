"""Talks to a test's node in CAF's wire format: `version` prints a reply, `noise` sends rubbish."""

import contextlib
import random
import socket
import struct
import sys

HEADER = struct.Struct(">BxxBIQQQ")
CLIENT_HANDSHAKE, DIRECT = 1, 2
OPENING = b"\0\0\0\x08@<>+@str"
NORMAL = 1 << 60


def packet(kind, payload, data=0, source=0, target=0):
    return HEADER.pack(kind, 0, len(payload), data, source, target) + payload


def read_packet(stream):
    header = HEADER.unpack(stream.read(HEADER.size))
    return header[0], stream.read(header[2])


def connect(chance):
    link = socket.create_connection(("127.0.0.1", int(sys.argv[2].split(":")[1])), timeout=60)
    stream = link.makefile("rb")
    greeting = read_packet(stream)[1]
    actor = struct.unpack(">Q", greeting[-9:-1])[0]
    hello = packet(CLIENT_HANDSHAKE, greeting[:8] + chance.randbytes(24))

    def message(frame):
        return packet(DIRECT, OPENING + bytes([len(frame)]) + frame, NORMAL, 7, actor)

    return link, stream, hello, message


def version():
    link, stream, hello, message = connect(random.Random(0))
    link.sendall(hello + message(b"\x08\x63"))
    while (reply := read_packet(stream))[0] != DIRECT:
        pass
    print(reply[1][len(OPENING) + 1:].hex())


def noise(seed):
    chance = random.Random(seed)
    link, stream, hello, message = connect(chance)
    inner = chance.randbytes(chance.randrange(40))
    frame = b"\x08\x03\x12" + bytes([len(inner)]) + inner
    mutated = bytearray(hello + message(frame) + message(inner))
    for _ in range(chance.randrange(4)):
        mutated[chance.randrange(len(mutated))] = chance.choice([0, 1, 3, 4, 5, 0x80, 0xFF])
    length = chance.choice([0, 0, 5, 0xFFFFFFFF])
    bare = HEADER.pack(chance.randrange(8), chance.randrange(3), length, chance.choice([0, 3]),
                       chance.randrange(2), chance.randrange(2))
    with link, stream, contextlib.suppress(ConnectionError, OSError):
        link.sendall(chance.choice([chance.randbytes(200), bare, hello + bare, mutated, mutated]))
        link.shutdown(socket.SHUT_WR)
        stream.read()


if sys.argv[1] == "version":
    version()
else:
    for number in range(1500):
        noise(number)
