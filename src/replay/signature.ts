// Kept apart from the rest of the format, since every command tests whether its input is a recording.

/** `\0wrec\r\n`. A transfer as text would change the last two. */
export const MAGIC = [0, 0x77, 0x72, 0x65, 0x63, 0x0d, 0x0a] as const;

export const isRecording = (bytes: Uint8Array): boolean => MAGIC.every((byte, at) => bytes[at] === byte);
