// A line over Web Serial.

const LOST = "The cable to the board is out. Plug it in, tap Finish, and start again.";

export async function serialLine() {
  const port = await navigator.serial.requestPort().catch(() => {
    throw new Error("No board was chosen. Plug it in, and try again.");
  });
  await port.open({ baudRate: 115200, bufferSize: 16384 }).catch(() => {
    throw new Error("The port cannot be opened. Close any other program that is using the board.");
  });
  const writer = port.writable.getWriter();
  let reader = null;
  let open = true;

  async function listen() {
    // After a damaged byte the port has a new stream. After a pulled cable it has none.
    while (open && port.readable) {
      reader = port.readable.getReader();
      try {
        for (let part; !(part = await reader.read()).done;) line.onBytes(part.value);
        break;
      } catch {
        continue;
      } finally {
        reader.releaseLock();
      }
    }
    open = false;
  }

  const line = {
    lagMs: 0,
    onBytes() {},
    connected: () => open,
    async write(bytes) {
      await writer.write(bytes).catch(() => (open = false));
      if (!open) throw new Error(LOST);
    },
    async close() {
      open = false;
      await reader?.cancel().catch(() => {});
      await listening;
      writer.releaseLock();
      await port.close().catch(() => {});
    },
  };
  const listening = listen();
  return line;
}
