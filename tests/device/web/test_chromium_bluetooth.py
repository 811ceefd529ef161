"""Chromium's own Web Bluetooth, on its emulated adapter, in front of the lock and the journal."""

import base64
import shutil
from contextlib import closing

from playwright.sync_api import expect

from support.journal_board import JournalBoard
from support.lock import Lock
from support.phone import Phone, coach, hosting

SERVICE, INLET, OUTLET = (f"6e40000{n}-b5a3-f393-e0a9-e50e24dcca9e" for n in (1, 2, 3))
NOTIFICATIONS = "00002902-0000-1000-8000-00805f9b34fb"
ADDRESS = "09:09:09:09:09:09"
KEY = bytes(range(16))

# The adapter cannot notify, but a read fires the same event.
READ_FOR_EVER = """
const { prototype } = BluetoothRemoteGATTCharacteristic, { startNotifications } = prototype;
prototype.startNotifications = async function () {
  await startNotifications.call(this);
  (async () => {
    while (!window.done) {
      if (!(await this.readValue()).byteLength) await new Promise((wake) => setTimeout(wake, 20));
    }
    window.stopped = true;
  })().catch(() => {});
}"""


def put_on_air(tools, board):
    def emulate(command, **fields):
        return tools.send(f"BluetoothEmulation.{command}", fields)

    emulate("enable", state="powered-on", leSupported=True)
    peripheral = {"name": "knee-1", "manufacturerData": [], "knownServiceUuids": [SERVICE]}
    emulate("simulatePreconnectedPeripheral", address=ADDRESS, **peripheral)
    service = emulate("addService", address=ADDRESS, serviceUuid=SERVICE)
    for uuid, flags in {INLET: ["writeWithoutResponse"], OUTLET: ["read", "notify"]}.items():
        properties = dict.fromkeys(flags, True)
        last = emulate(
            "addCharacteristic", **service, characteristicUuid=uuid, properties=properties
        )
    emulate("addDescriptor", **last, descriptorUuid=NOTIFICATIONS)
    lock, waiting = Lock(KEY), bytearray()

    def answer(operation):
        reply = {key: operation[key] for key in ("characteristicId", "type")}
        if operation["type"] == "write":
            inward, outward = lock.receive(base64.b64decode(operation["data"]))
            board.write(inward)
            waiting.extend(outward + lock.send(board.read()))
        elif operation["type"] == "read":
            reply["data"] = base64.b64encode(waiting[:20]).decode()
            del waiting[:20]
        emulate("simulateCharacteristicOperationResponse", **reply, code=0)

    tools.on("BluetoothEmulation.characteristicOperationReceived", answer)
    tools.on(
        "BluetoothEmulation.gattOperationReceived",
        lambda operation: emulate("simulateGATTOperationResponse", **operation, code=0),
    )


def test_a_locked_board_is_chosen_unlocked_and_collected_from(browser, tmp_path):
    board = JournalBoard()
    board.exercise()
    flags = ["--disable-gpu", "--disable-background-networking", "--enable-features=WebBluetooth"]
    own = browser.browser_type.launch(executable_path=shutil.which("chromium"), args=flags)
    with closing(own), hosting(tmp_path) as address:
        put_on_air(own.new_browser_cdp_session(), board)
        phone = Phone(own, tmp_path, address)
        phone.export(coach())
        page = phone.open(READ_FOR_EVER)
        tools, prompts = phone.context.new_cdp_session(page), []
        tools.send("DeviceAccess.enable")
        tools.on("DeviceAccess.deviceRequestPrompted", lambda prompt: prompts.append(prompt))
        phone.tap("Settings", "Change the sensor", "by Bluetooth", "Collect from")
        for _ in range(600):
            if prompts and prompts[-1]["devices"]:
                break
            page.wait_for_timeout(100)
        tools.send("DeviceAccess.selectPrompt", {"id": prompts[-1]["id"], "deviceId": ADDRESS})
        page.get_by_label("The key").fill(KEY.hex())
        phone.tap("Unlock")
        expect(page.get_by_role("heading")).to_have_text("Collected 1 set")
        page.evaluate("window.done = true")
        phone.until("window.stopped")
    assert phone.faults == []
