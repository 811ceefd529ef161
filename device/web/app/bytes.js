// Little-endian numbers in bytes, and the checksum that frames, the journal and zip files share.

export const utf8 = (text) => new TextEncoder().encode(text);
export const text = (bytes) => new TextDecoder().decode(bytes);
export const hex = (bytes) => Array.from(bytes, (b) => b.toString(16).padStart(2, "0")).join("");
export const randomBytes = (count) => crypto.getRandomValues(new Uint8Array(count));

export function join(...parts) {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

/** `widths` has a digit for each value: its bytes. Negative values are two's complement. */
export function pack(widths, ...values) {
  const bytes = values.map((value, index) =>
    Array.from({ length: +widths[index] }, (_, at) =>
      Number((BigInt(value) >> BigInt(8 * at)) & 255n),
    ),
  );
  return join(...bytes);
}

/** The unsigned numbers that `pack` would take, and then the bytes that follow them. */
export function unpack(widths, bytes) {
  const values = Array.from(widths, (width) => {
    if (bytes.length < width)
      throw new RangeError("The board's answer is too short. Flash it again.");
    const value = bytes.subarray(0, width).reduceRight((sum, byte) => 256 * sum + byte, 0);
    bytes = bytes.subarray(width);
    return value;
  });
  return [...values, bytes];
}

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

/** As zlib's. */
export function crc32(bytes, seed = 0) {
  return ~bytes.reduce((crc, byte) => CRC_TABLE[(crc ^ byte) & 255] ^ (crc >>> 8), ~seed) >>> 0;
}
