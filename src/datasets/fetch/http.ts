import { closeSync, constants, ftruncateSync, openSync, rmSync, statSync, writeSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Agent, type Dispatcher, ProxyAgent, request } from "undici";
import { InputError, messageOf } from "../../core/errors.js";
import { withFile } from "../../system/file-errors.js";
import { VERSION } from "../../system/package.js";
import { type Answer, contentOf, describeAnswer, isEncoded, retryAfterMs } from "./answer.js";
import { proxyFor } from "./proxy.js";

const MAX_REDIRECTS = 10;
const MAX_BACK_OFF_MS = 60_000;
const MAX_RETRY_AFTER_MS = 900_000;
const [WHOLE, PART, NOT_FOUND, PAST_THE_END] = [200, 206, 404, 416];

export interface HttpOptions {
  attempts?: number;
  /** The first wait between attempts; each later one is twice as long. */
  backOffMs?: number;
  /** How long the server may stay silent. */
  timeoutMs?: number;
  onRetry?(message: string): void;
}

export interface Download {
  url: string;
  path: string;
  maxBytes: number;
  /** Go on from the bytes that `path` holds. Only for a file in which `accept` would notice two versions joined. */
  resume: boolean;
  /** Throws if the finished file will not do. */
  accept(): void | Promise<void>;
  onBytes?(done: number, total: number): void;
}

/** A failure that may pass, so that trying again makes sense. */
export class PassingFailure extends Error {
  constructor(
    message: string,
    readonly waitMs: number = 0,
  ) {
    super(message);
  }
}

/** The server will not give this address, and asking again would not change that. */
export class Refusal extends InputError {
  readonly notFound: boolean;

  constructor(url: string, status: number, cause: string) {
    const cure = status === NOT_FOUND ? "Check the address, or import" : "Download it in a browser, and import";
    super(`${url}: ${cause}. ${cure} a copy with --from.`);
    this.notFound = status === NOT_FOUND;
  }
}

/** Why an attempt failed, unless it is a failure that no further attempt can cure. */
function passingCause(error: unknown, url: string): string {
  if (error instanceof InputError) throw error;
  const cause = messageOf(error) || ((error as NodeJS.ErrnoException).code ?? "no connection");
  const status = /^Proxy .*\((40[1357])\)/.exec(cause)?.[1];
  if (!status) return cause;
  throw new InputError(
    `${url}: the proxy answered ${status}. If it needs a login, give it as http://USER:PASSWORD@HOST:PORT; ` +
      "or import a copy with --from.",
  );
}

/** Writes the answer into the file from `start` on, and drops what lay there. */
async function receive(answer: Answer, start: number, { url, path, maxBytes, onBytes }: Download): Promise<void> {
  const total = start + (Number(answer.headers["content-length"]) || 0);
  const descriptor = withFile(path, () => openSync(path, constants.O_WRONLY | constants.O_CREAT));
  try {
    ftruncateSync(descriptor, start);
    let done = start;
    for await (const chunk of contentOf(answer) as AsyncIterable<Buffer>) {
      if (done + chunk.length > maxBytes) {
        rmSync(path);
        throw new InputError(`${url}: it is larger than the ${maxBytes} bytes allowed for it. Check the address.`);
      }
      done += withFile(path, () => writeSync(descriptor, chunk, 0, chunk.length, done));
      onBytes?.(done, Math.max(done, total));
    }
  } finally {
    closeSync(descriptor);
  }
}

export class Downloader {
  private readonly dispatchers = new Map<string | undefined, Dispatcher>();
  private readonly options: Required<HttpOptions>;

  constructor({ attempts = 5, backOffMs = 500, timeoutMs = 30_000, onRetry = () => {} }: HttpOptions = {}) {
    this.options = { attempts, backOffMs, timeoutMs, onRetry };
  }

  /** Tries again and again until the file is accepted or the attempts are used up. */
  async save(download: Download): Promise<void> {
    const { url } = download;
    const { attempts, backOffMs, onRetry } = this.options;
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.saveOnce(download);
      } catch (error) {
        const cause = passingCause(error, url);
        const askedMs = error instanceof PassingFailure ? error.waitMs : 0;
        if (askedMs > MAX_RETRY_AFTER_MS) {
          const minutes = Math.ceil(askedMs / 60_000);
          throw new InputError(`${url}: ${cause}, and asks for a wait of ${minutes} min. Run the command again then.`);
        }
        if (attempt >= attempts) {
          throw new InputError(
            `${url}: ${cause}, after ${attempts} attempts. Run the command again to go on where it stopped. ` +
              "Behind a proxy, set HTTPS_PROXY; offline, import a copy with --from.",
          );
        }
        const waitMs = Math.max(askedMs, Math.min(MAX_BACK_OFF_MS, backOffMs * 2 ** (attempt - 1)));
        onRetry(`${url}: ${cause}; trying again in ${waitMs / 1000} s`);
        await sleep(waitMs);
      }
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.dispatchers.values()].map((dispatcher) => dispatcher.destroy()));
  }

  private dispatcherFor(url: string): Dispatcher {
    const uri = proxyFor(url);
    const connect = { timeout: this.options.timeoutMs };
    if (!this.dispatchers.has(uri)) {
      // Proxies commonly allow tunnels to port 443 only, so plain HTTP is asked of them directly.
      const agent = uri ? new ProxyAgent({ uri, proxyTls: connect, proxyTunnel: false }) : new Agent({ connect });
      this.dispatchers.set(uri, agent);
    }
    return this.dispatchers.get(uri)!;
  }

  private async get(first: string, fromByte: number): Promise<Answer> {
    const { timeoutMs } = this.options;
    for (let url = first, hops = 0; hops <= MAX_REDIRECTS; hops++) {
      const answer = await request(url, {
        dispatcher: this.dispatcherFor(url),
        headers: {
          "user-agent": `ppg-eval/${VERSION}`,
          "accept-encoding": "identity",
          ...(fromByte > 0 && { range: `bytes=${fromByte}-` }),
        },
        headersTimeout: timeoutMs,
        bodyTimeout: timeoutMs,
      });
      const { statusCode: status, headers } = answer;
      if (status === WHOLE || (fromByte > 0 && (status === PART || status === PAST_THE_END))) return answer;
      const cause = await describeAnswer(answer);
      if (status === 429 || status === 408 || status >= 500) throw new PassingFailure(cause, retryAfterMs(answer));
      if (status >= 400 || !headers.location) throw new Refusal(first, status, cause);
      const next = new URL(String(headers.location), url);
      if (next.protocol !== "https:" && next.protocol !== new URL(url).protocol) {
        throw new InputError(`${first}: it redirects to ${next.href}, which is not secure. Import a copy with --from.`);
      }
      url = next.href;
    }
    throw new InputError(`${first}: it redirects without end. Import a copy with --from.`);
  }

  private async saveOnce(download: Download): Promise<void> {
    const { url, path, resume, accept } = download;
    const held = resume ? (statSync(path, { throwIfNoEntry: false })?.size ?? 0) : 0;
    const answer = await this.get(url, held);
    const isWhole = answer.statusCode === WHOLE;
    const start = isWhole ? 0 : Number(/^bytes (\d+)-/.exec(String(answer.headers["content-range"]))?.[1]);
    // A range of compressed bytes does not fit onto plain ones. With no range to add, the file may be whole already.
    if (isWhole || (start <= held && !isEncoded(answer))) await receive(answer, start, download);
    else await answer.body.dump();
    try {
      await accept();
    } catch (error) {
      rmSync(path, { force: true });
      if (isWhole) throw error;
      // The file may have changed on the server between its two parts.
      await this.saveOnce({ ...download, resume: false });
    }
  }
}
