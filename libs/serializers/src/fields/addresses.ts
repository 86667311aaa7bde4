import { isIPv4, isIPv6 } from 'node:net';
import { domainToASCII } from 'node:url';

const ATOMS = /^[\w!#$%&'*+/=?^`{|}~-]+(?:\.[\w!#$%&'*+/=?^`{|}~-]+)*$/;
const QUOTED = /^"(?:[!#-[\]-~]|\\[ -~])*"$/;
const DOMAIN = /^(?:[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?\.)+[a-z\d-]{1,62}[a-z\d]$/i;
/** Nearly every address has this form, and one test of it spares cutting the text up. */
const USUAL_EMAIL = new RegExp(`${ATOMS.source.slice(0, -1)}@${DOMAIN.source.slice(1)}`, 'i');
const NON_ASCII = /[^\0-\x7f]/;
const URL_PARTS =
  /^(?:https?|ftps?):\/\/(?:[^:@/?#]+(?::[^:@/?#]*)?@)?(\[[^\]]*\]|[^:/?#]*)(?::(\d{1,5}))?(?:[/?#]|$)/i;

const isPlainIPv6 = (text: string): boolean => isIPv6(text) && !text.includes('%');
// domainToASCII would decode percent-escapes, which no host name has.
const toAscii = (host: string): string =>
  NON_ASCII.test(host) && !host.includes('%') ? domainToASCII(host) : host;

/** Whether text is an email address. Its domain may be in any script. */
export function isEmail(text: string): boolean {
  if (text.length > 320) return false;
  if (USUAL_EMAIL.test(text)) return true;
  const at = text.lastIndexOf('@');
  if (at < 1) return false;
  const local = text.slice(0, at);
  if (!ATOMS.test(local) && !QUOTED.test(local)) return false;
  const domain = text.slice(at + 1);
  if (DOMAIN.test(domain) || domain === 'localhost') return true;
  const literal = /^\[(.*)\]$/.exec(domain)?.[1];
  return literal === undefined ? DOMAIN.test(toAscii(domain)) : isIPv4(literal) || isPlainIPv6(literal);
}

/** Whether text is an absolute HTTP or FTP address with a plausible host. */
export function isUrl(text: string): boolean {
  const [, host, port = '0'] = (text.length <= 2048 && !/\s/.test(text) && URL_PARTS.exec(text)) || [];
  if (!host || Number(port) > 65535) return false;
  if (host.startsWith('[')) return isPlainIPv6(host.slice(1, -1));
  if (isIPv4(host) || host.toLowerCase() === 'localhost') return true;
  const name = toAscii(host).replace(/\.$/, '');
  return name.length <= 253 && DOMAIN.test(name) && /\.(?:[a-z][a-z-]+|xn--[a-z\d-]+)$/i.test(name);
}

/** The shortest spelling of an address, with an IPv4 address that was mapped into IPv6 taken out again. */
export function canonicalIp(text: string): string | undefined {
  if (isIPv4(text)) return text;
  if (!isPlainIPv6(text)) return undefined;
  const short = new URL(`http://[${text}]`).hostname.slice(1, -1);
  const mapped = /^::ffff:(\w+):(\w+)$/.exec(short);
  if (!mapped) return short;
  return mapped
    .slice(1)
    .map((group) => parseInt(group, 16))
    .flatMap((group) => [group >> 8, group & 255])
    .join('.');
}
