// Web Serial and Web Bluetooth in front of `exchange`, which carries bytes to and from a board.
// Each keeps to the rules of its specification that a page can trip over.

function wire(receive) {
  const outgoing = [];
  let open = true;
  (async () => {
    while (open) {
      const incoming = await exchange(outgoing.splice(0));
      if (open && incoming.length) receive(Uint8Array.from(incoming));
      else await new Promise((resolve) => setTimeout(resolve, 10));
    }
  })();
  return { send: (bytes) => outgoing.push(...bytes), cut: () => (open = false) };
}

function chooser(chosen) {
  return async () => {
    if (!navigator.userActivation.isActive) throw new DOMException("No tap.", "SecurityError");
    return chosen;
  };
}

const port = {
  async open() {
    if (port.readable) throw new DOMException("Already open.", "InvalidStateError");
    let cable;
    port.readable = new ReadableStream({
      start(stream) {
        cable = wire((bytes) => stream.enqueue(bytes));
        window.unplug = () => {
          cable.cut();
          port.readable = null;
          stream.error(new DOMException("The device has been lost.", "NetworkError"));
        };
      },
      cancel: () => cable.cut(),
    });
    port.writable = new WritableStream({ write: (bytes) => void cable.send(bytes) });
  },
  async close() {
    if (port.readable?.locked || port.writable.locked) throw new TypeError("Still locked.");
    port.readable = null;
  },
};

let link, service;
const gatt = {
  connected: false,
  async connect() {
    await exchange([]); // Out of range for as long as the test is busy.
    const outlet = new EventTarget();
    let notifying, writing;
    const own = (link = wire((bytes) => {
      for (let at = 0; notifying && at < bytes.length; at += 20) {
        outlet.value = new DataView(bytes.slice(at, at + 20).buffer);
        outlet.dispatchEvent(new Event("characteristicvaluechanged"));
      }
    }));
    outlet.startNotifications = async () => (notifying = true);
    const inlet = {
      properties: { writeWithoutResponse: true },
      async writeValueWithoutResponse(bytes) {
        if (own !== link || writing || bytes.length > 20)
          throw new DOMException("", "NetworkError");
        writing = true;
        await Promise.resolve(own.send(bytes));
        writing = false;
      },
    };
    service = {
      getCharacteristic: async (uuid) =>
        ({ "6e400002": inlet, "6e400003": outlet })[uuid.slice(0, 8)],
    };
    return Object.assign(gatt, { connected: true });
  },
  getPrimaryService: async () => service,
  disconnect() {
    link?.cut();
    [link, gatt.connected] = [null, false];
  },
};
window.dropLink = gatt.disconnect;

Object.defineProperties(navigator, {
  serial: { value: { requestPort: chooser(port) } },
  bluetooth: { value: { requestDevice: chooser({ name: "knee-1", gatt }) } },
});
