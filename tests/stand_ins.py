"""Stand-in instruments on pseudo-terminals, written from the protocols' descriptions and not the drivers."""

import os
import select
import threading
import time


class StandIn:
    """`port` is a link to the terminal, so that it can be unplugged and plugged in again under one name.

    `garble` changes each reply on its way out. Like a real instrument, it makes no sense at a wrong speed.
    """

    baud = 9600
    ending = b"\r"

    def __init__(self, link):
        self.link, self.port = link, str(link)
        self.x, self.y = 0.0, 0.0
        self.dribble, self.delay, self.is_silent, self.is_streaming = 0.0, 0.0, False, False
        self.garble = lambda reply: reply
        self.heard = []
        self.plug_in()

    def plug_in(self):
        import tty

        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        os.set_blocking(self.master, False)
        self.link.symlink_to(os.ttyname(self.slave))
        self.is_plugged = True
        self.thread = threading.Thread(target=self.serve, daemon=True)
        self.thread.start()

    def unplug(self):
        if self.is_plugged:
            self.is_plugged = False
            self.thread.join()
            self.link.unlink()
            os.close(self.master)
            os.close(self.slave)

    def write(self, data):
        import termios

        if termios.tcgetattr(self.slave)[4] != getattr(termios, f"B{self.baud}"):
            data = bytes(byte * 7 % 128 + 128 for byte in data)
        for part in [data[at : at + 1] for at in range(len(data))] if self.dribble else [data]:
            try:
                os.write(self.master, part)
            except BlockingIOError:
                return
            time.sleep(self.dribble)

    def serve(self):
        waiting = b""
        while self.is_plugged:
            if select.select([self.master], [], [], 0.03)[0]:
                waiting += os.read(self.master, 1000)
            elif self.is_streaming:
                self.write(self.streamed())
            while self.ending in waiting:
                request, _, waiting = waiting.partition(self.ending)
                self.heard.append(request)
                if not self.is_silent and (reply := self.answer(request)):
                    time.sleep(self.delay)
                    self.write(self.garble(reply))


class Elcomat(StandIn):
    baud, ending = 19200, b"\n"
    valid = 3

    def reading(self, sort, x):
        return f"{sort} {int(sort < 3)}0{self.valid} {x:.3f} {self.y:.3f}\r".encode()

    def streamed(self):
        return self.reading(1, 999.0)

    def answer(self, request):
        if request in (b"s", b"A", b"R"):
            self.is_streaming = request != b"s"
        replies = {b"a": self.reading(4, self.x), b"r": self.reading(2, 0), b"d": b"8 423 12 1 2004 300\r"}
        return replies.get(request)


class Nivel(StandIn):
    ending = b"\x03\r\n"
    address, is_in_range, gap = "N1", True, ""

    def tilt(self):
        return self.x

    def answer(self, request):
        to, _, command = request.removeprefix(b"\x16\x02").decode().partition(" ")
        texts = {
            "G A": f"X:{self.gap}{self.tilt():+.3f} Y:{self.gap}{self.y:+.3f} T:{self.gap}+24.4",
            "G P": "OK" if self.is_in_range else "F",
            "RB D": "000005 1.0",
        }
        if to not in ("N0C1", f"{self.address}C1") or command not in texts:
            return None
        body = f"C1{self.address} {texts[command]}".encode()
        return b"\x16\x02" + body + b"\x03" + bytes(divmod(sum(body), 256))


class Gauge(StandIn):
    """Answers one request with whatever `reply` holds."""

    def __init__(self, link, baud, request, reply):
        self.baud, self.request, self.reply = baud, request, reply
        self.ending = b"\r\n" if request.endswith(b"\n") else b"\r"
        super().__init__(link)

    def streamed(self):
        return self.reply

    def answer(self, request):
        return self.reply if request + self.ending == self.request else None
