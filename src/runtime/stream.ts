// Reads LEB128 numbers from the probes' memory, one stream at a time.
export let position: u32 = 0;

export function seek(address: u32): void {
  position = address;
}

export function readByte(): u32 {
  return load<u8>(position++);
}

export function readSigned(): i64 {
  let value: i64 = 0;
  let shift: i64 = 0;
  let byte: u32;
  do {
    byte = inline.always(readByte());
    value |= i64(byte & 127) << shift;
    shift += 7;
  } while (byte & 128);
  return shift < 64 && byte & 64 ? value | (i64(-1) << shift) : value;
}

export function readUnsigned(): u32 {
  let value: u32 = 0;
  let shift: u32 = 0;
  let byte: u32;
  do {
    byte = inline.always(readByte());
    value |= (byte & 127) << shift;
    shift += 7;
  } while (byte & 128);
  return value;
}
