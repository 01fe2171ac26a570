#!/usr/bin/python3
"""Serve the attributes of one Tango device as a Vernier stream.

    bridge.py DEVICE SETTLE_SECONDS READING...

Each variable is an attribute to write. Of a spectrum or an image, the reading is its largest value.
"""

import json
import sys
import time
from typing import Any

import numpy
import tango

UNREACHABLE = {
    "API_CantConnectToDevice", "API_CommunicationFailed", "API_CorbaException", "API_DeviceTimedOut",
}


def measure(device: Any, settings: dict[str, Any], settle: float, names: list[str]) -> dict[str, Any]:
    device.write_attributes(list(settings.items()))
    time.sleep(settle)
    reply: dict[str, Any] = {}
    for name, attribute in zip(names, device.read_attributes(names)):
        if attribute.has_failed or attribute.quality == tango.AttrQuality.ATTR_INVALID:
            # A reading that is left out is missing, and a missing limit is never taken as safe.
            print(f"{name} is invalid", file=sys.stderr)
        else:
            reply[name] = float(numpy.max(attribute.value))
    return reply


def main() -> None:
    address, settle, *names = sys.argv[1:]
    device = tango.DeviceProxy(address)
    device.set_source(tango.DevSource.DEV)  # The polling cache may hold values from before the move.
    for line in sys.stdin:
        try:
            reply = measure(device, json.loads(line), float(settle), names)
        except tango.DevFailed as failure:
            if any(cause.reason in UNREACHABLE for cause in failure.args):
                reply = {"wait": f"{address} does not answer"}
            else:
                reply = {"error": failure.args[0].desc}
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
