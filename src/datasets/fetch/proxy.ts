import { getProxyForUrl } from "proxy-from-env";
import { InputError } from "../../core/errors.js";

/** The proxy that the environment sets for an address, read as curl reads it. */
export function proxyFor(url: string): string | undefined {
  // This applies NO_PROXY. Its answer is not used, as it takes a proxy with no scheme to speak TLS for https addresses.
  if (!getProxyForUrl(url)) return undefined;
  const variable = [`${new URL(url).protocol.slice(0, -1)}_proxy`, "all_proxy"]
    .flatMap((name) => [name, name.toUpperCase()])
    .find((name) => process.env[name])!;
  const value = process.env[variable]!.trim();
  const proxy = value.includes("://") ? value : `http://${value}`;
  if (/^https?:/i.test(proxy) && URL.canParse(proxy)) return proxy;
  // The value is not shown, since it may hold a password.
  const cause = /^socks/i.test(proxy) ? "names a SOCKS proxy, which is not supported" : "is not a proxy's address";
  throw new InputError(
    `${variable} ${cause}. Set it to an HTTP proxy, as http://HOST:PORT, or download a copy with another program ` +
      "and import it with --from.",
  );
}
