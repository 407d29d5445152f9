import { pipeline, type Readable, type Transform } from "node:stream";
import { createBrotliDecompress, createUnzip } from "node:zlib";
import type { Dispatcher } from "undici";

const MAX_EXPLANATION_BYTES = 65_536;
const MAX_EXPLANATION_LENGTH = 400;

const DECODERS = new Map<string, () => Transform>([
  ["gzip", createUnzip],
  ["x-gzip", createUnzip],
  ["deflate", createUnzip],
  ["br", createBrotliDecompress],
]);

export type Answer = Dispatcher.ResponseData;

const decoderOf = ({ headers }: Answer): (() => Transform) | undefined =>
  DECODERS.get(String(headers["content-encoding"]).toLowerCase());

export const isEncoded = (answer: Answer): boolean => decoderOf(answer) !== undefined;

/** The file's own bytes. Some servers compress an answer though they were asked not to. */
export function contentOf(answer: Answer): Readable {
  const decoder = decoderOf(answer);
  // A failure on either side reaches whoever reads the result.
  return decoder ? pipeline(answer.body, decoder(), () => {}) : answer.body;
}

/** How long the server asks to be left alone; 0 if it does not say. */
export function retryAfterMs({ headers }: Answer): number {
  const after = String(headers["retry-after"]);
  return Number(after) * 1000 || Date.parse(after) - Date.now() || 0;
}

function messageIn(text: string): string {
  try {
    const { message, error } = JSON.parse(text);
    return [message, error?.message, error].find((field) => typeof field === "string") ?? text;
  } catch {
    return text.replace(/<(script|style)\b.*?(<\/\1>|$)|<[^<>]*>/gis, " ");
  }
}

/** The status, and the reason that the server gives for it in JSON, HTML or plain text. */
export async function describeAnswer(answer: Answer): Promise<string> {
  let bytes = Buffer.alloc(0);
  try {
    for await (const chunk of contentOf(answer)) {
      bytes = Buffer.concat([bytes, chunk]);
      if (bytes.length > MAX_EXPLANATION_BYTES) break;
    }
  } catch {
    // The status is worth reporting without its explanation.
  }
  const text = messageIn(bytes.toString())
    .replace(/[\s\p{C}]+/gu, " ")
    .trim();
  const shown = text.length > MAX_EXPLANATION_LENGTH ? `${text.slice(0, MAX_EXPLANATION_LENGTH)}…` : text;
  return `the server answered ${answer.statusCode}${shown && ` ("${shown}")`}`;
}
