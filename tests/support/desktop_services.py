"""Stands in for the desktop's screen saver and for logind on the session's bus, and prints what each is asked.

    dbus-run-session -- /usr/bin/python3 desktop_services.py COMMAND...
"""
import os
import signal
import subprocess
import sys

from gi.repository import Gio, GLib

SERVICES = [
    ("org.freedesktop.ScreenSaver", "org.freedesktop.ScreenSaver", "ss", "u"),
    ("org.freedesktop.login1", "org.freedesktop.login1.Manager", "ssss", "h"),
]


def inhibit(_bus, _sender, _path, interface, _method, arguments, call) -> None:
    print(interface, *arguments, flush=True)
    if "login1" in interface:
        call.return_value_with_unix_fd_list(GLib.Variant("(h)", (0,)), Gio.UnixFDList.new_from_array([os.dup(0)]))
    else:
        call.return_value(GLib.Variant("(u)", (1,)))


bus = Gio.bus_get_sync(Gio.BusType.SESSION)
for name, interface, taken, given in SERVICES:
    arguments = "".join(f"<arg type='{kind}' direction='in'/>" for kind in taken) + f"<arg type='{given}' direction='out'/>"
    node = Gio.DBusNodeInfo.new_for_xml(f"<node><interface name='{interface}'><method name='Inhibit'>{arguments}</method></interface></node>")
    bus.register_object("/" + name.replace(".", "/"), node.interfaces[0], inhibit)
    request = GLib.Variant("(su)", (name, 0))
    bus.call_sync("org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus", "RequestName", request, None, 0, -1, None)

command = subprocess.Popen(sys.argv[1:], env=os.environ | {"DBUS_SYSTEM_BUS_ADDRESS": os.environ["DBUS_SESSION_BUS_ADDRESS"]})
signal.signal(signal.SIGTERM, lambda *_: command.terminate())
loop = GLib.MainLoop()
GLib.timeout_add(100, lambda: command.poll() is None or loop.quit())
loop.run()
sys.exit(command.wait())
