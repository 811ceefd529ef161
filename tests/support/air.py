"""Bluetooth with no radio. bleak's own front end runs on Bumble, an independent stack, whose two
virtual controllers carry real link-layer, L2CAP and ATT packets to a peripheral."""

import asyncio
import os
import threading
from contextlib import contextmanager, suppress

import bleak
from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakError
from bumble.controller import Controller
from bumble.core import UUID, AdvertisingData
from bumble.device import Device, Peer
from bumble.gatt import Characteristic, CharacteristicValue, Service
from bumble.hci import Address
from bumble.host import Host
from bumble.link import LocalLink
from bumble.transport.common import AsyncPipeSink

SERVICE, INLET, OUTLET = (f"6E40000{n}-B5A3-F393-E0A9-E50E24DCCA9E" for n in (1, 2, 3))
PACKET_BYTES = 20
_FLAGS = Characteristic.Properties


class Air:
    """A peripheral whose serial bytes come from and go to the file ``behind``.

    It moves ``packets`` each way in every ``interval_s``. ``heard`` is what a sniffer would get.
    """

    def __init__(self, behind, name, interval_s=0.002, packets=6):
        self.behind, self.name, self.interval_s, self.packets = behind, name, interval_s, packets
        self.heard = {"to board": bytearray(), "to host": bytearray()}
        self.drops_at, self.drops = [], 0  # The link drops when this many bytes have gone to host.
        self.loop = asyncio.new_event_loop()
        self._inbox, self._outbox = [], bytearray()
        self.connection = None

    def call(self, work):
        """From any other event loop."""
        return asyncio.wrap_future(asyncio.run_coroutine_threadsafe(work, self.loop))

    async def start(self):
        link, devices = LocalLink(), []
        for address in ("F0:F1:F2:F3:F4:F5", "F5:F4:F3:F2:F1:F0"):
            controller = Controller(address, link=link, public_address=address)
            host = Host(controller, AsyncPipeSink(controller))
            devices.append(Device(address=Address(address), host=host))
        self.central, self.peripheral = devices
        value = CharacteristicValue(write=lambda connection, data: self._inbox.append(bytes(data)))
        writes = _FLAGS.WRITE | _FLAGS.WRITE_WITHOUT_RESPONSE
        self._outlet = Characteristic(OUTLET, _FLAGS.NOTIFY, Characteristic.READABLE, b"")
        inlet = Characteristic(INLET, writes, Characteristic.WRITEABLE, value)
        self.peripheral.add_service(Service(SERVICE, [inlet, self._outlet]))
        self.peripheral.on("connection", self._connected)
        for device in devices:
            await device.power_on()
        await self.peripheral.start_advertising(
            auto_restart=True,
            advertising_data=bytes(
                AdvertisingData(
                    [
                        (AdvertisingData.COMPLETE_LOCAL_NAME, self.name.encode()),
                        (
                            AdvertisingData.COMPLETE_LIST_OF_128_BIT_SERVICE_CLASS_UUIDS,
                            bytes(UUID(SERVICE)),
                        ),
                    ]
                )
            ),
            advertising_interval_min=20,
            advertising_interval_max=20,
        )
        self.loop.add_reader(self.behind, self._from_board)
        self._events = asyncio.create_task(self._connection_events())

    async def stop(self):
        self.loop.remove_reader(self.behind)
        for task in asyncio.all_tasks() - {asyncio.current_task()}:
            task.cancel()

    def _connected(self, connection):
        self.connection = connection
        self._outbox.clear()
        connection.on("disconnection", lambda reason: setattr(self, "connection", None))

    def _from_board(self):
        with suppress(OSError):
            self._outbox += os.read(self.behind, 4096)

    async def _connection_events(self):
        while True:
            await asyncio.sleep(self.interval_s)
            for _ in range(self.packets):
                if self._inbox:
                    assert len(self._inbox[0]) <= PACKET_BYTES
                    self.heard["to board"] += self._inbox[0]
                    os.write(self.behind, self._inbox.pop(0))
                if self._outbox and self.connection:
                    packet = bytes(self._outbox[:PACKET_BYTES])
                    del self._outbox[:PACKET_BYTES]
                    self.heard["to host"] += packet
                    await self.peripheral.notify_subscribers(self._outlet, packet)
            if self.connection and self.drops_at and len(self.heard["to host"]) >= self.drops_at[0]:
                self.drops_at.pop(0)
                self.drops += 1
                await self.connection.disconnect()


def _backends(air):
    class Scanner(BaseBleakScanner):
        def __init__(self, callback, uuids, *unused, **options):
            super().__init__(callback, uuids)

        async def start(self):
            loop = asyncio.get_running_loop()
            self._listener = lambda heard: loop.call_soon_threadsafe(self._found, heard)
            air.central.on("advertisement", self._listener)
            await air.call(air.central.start_scanning(active=False))

        async def stop(self):
            air.central.remove_listener("advertisement", self._listener)
            await air.call(air.central.stop_scanning())

        def _found(self, heard):
            name = heard.data.get(AdvertisingData.COMPLETE_LOCAL_NAME)
            uuids = heard.data.get(AdvertisingData.COMPLETE_LIST_OF_128_BIT_SERVICE_CLASS_UUIDS)
            data = AdvertisementData(name, {}, {}, [str(u).lower() for u in uuids], None, -50, ())
            address = str(heard.address)
            device = self.create_or_update_device(address, address, name, None, data)
            self.call_detection_callbacks(device, data)

    class Client(BaseBleakClient):
        mtu_size, is_connected = PACKET_BYTES + 3, False
        pair = unpair = read_gatt_char = read_gatt_descriptor = None
        write_gatt_descriptor = stop_notify = None

        async def connect(self, pair, **options):
            await air.call(self._connect())

        async def _connect(self):
            self._connection = await air.central.connect(Address(self.address))
            self._connection.on("disconnection", lambda _: setattr(self, "is_connected", False))
            self.is_connected, self.services = True, BleakGATTServiceCollection()
            for found in await Peer(self._connection).discover_service(UUID(SERVICE)):
                service = BleakGATTService(found, found.handle, SERVICE.lower())
                self.services.add_service(service)
                for each in await found.discover_characteristics():
                    flags = [flag.name.lower().replace("_", "-") for flag in each.properties]
                    fields = (each.handle, str(each.uuid).lower(), flags, lambda: PACKET_BYTES)
                    self.services.add_characteristic(
                        BleakGATTCharacteristic(each, *fields, service)
                    )

        async def disconnect(self):
            if self.is_connected:
                await air.call(self._connection.disconnect())

        async def start_notify(self, characteristic, callback, **options):
            await air.call(characteristic.obj.subscribe(callback))

        async def write_gatt_char(self, characteristic, data, response):
            if not self.is_connected:
                raise BleakError("Not connected")
            await air.call(characteristic.obj.write_value(bytes(data), response))

    return Scanner, Client


@contextmanager
def on_air(monkeypatch, behind, name="knee-1", **options):
    """While it lasts, bleak has this peripheral and no other, and touches no real adapter."""
    air = Air(behind, name, **options)
    scanner, client = _backends(air)
    monkeypatch.setattr(bleak, "get_platform_scanner_backend_type", lambda: (scanner, "bumble"))
    monkeypatch.setattr(bleak, "get_platform_client_backend_type", lambda: (client, "bumble"))
    thread = threading.Thread(target=air.loop.run_forever, daemon=True)
    thread.start()
    try:
        asyncio.run_coroutine_threadsafe(air.start(), air.loop).result(20)
        yield air
    finally:
        asyncio.run_coroutine_threadsafe(air.stop(), air.loop).result(20)
        air.loop.call_soon_threadsafe(air.loop.stop)
        thread.join()


@contextmanager
def radio_terminal(folder):
    """A terminal called `radio` in a stand-in's folder, and the other end of it."""
    import tty

    near, far = os.openpty()
    tty.setraw(far)
    (folder / "radio").symlink_to(os.ttyname(far))
    try:
        yield near
    finally:
        (folder / "radio").unlink()
        os.close(near)
        os.close(far)
