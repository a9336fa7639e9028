// Where `--listen` listens.
import { isIPv4, isIPv6 } from "node:net";
import { UsageError } from "../../diagnostics/diagnostic.js";

export interface Address {
  /** A name, or an IP address without brackets. */
  readonly host: string;
  readonly port: number;
}

export const LOOPBACK = "127.0.0.1";

/** Takes `PORT`, `HOST:PORT` or `[IPV6]:PORT`. */
export function parseAddress(given: number | string): Address {
  const [, inBrackets, name = LOOPBACK, port] = /^(?:\[(.+)\]:|([\w.-]+):)?(\d{1,5})$/.exec(`${given}`) ?? [];
  if (!(Number(port) < 2 ** 16) || (inBrackets !== undefined && !isIPv6(inBrackets)))
    throw new UsageError(
      `--listen takes a port or HOST:PORT, not \`${given}\``,
      "9464 is for this machine, and 0.0.0.0:9464 or [::]:9464 for others too; port 0 is any that is free",
    );
  return { host: inBrackets ?? (name.toLowerCase() === "localhost" ? LOOPBACK : name), port: Number(port) };
}

/** A host name may resolve to any address, so it does not count. */
export const isLoopback = (host: string): boolean =>
  host === "::1" || (isIPv4(host) && host.startsWith("127."));

export const addressText = ({ host, port }: Address): string =>
  `${isIPv6(host) ? `[${host}]` : host}:${port}`;
