import { Refusal } from "./http.js";

/** The places on a mirror for a publisher's folder, since a mirror may stand for any leading part of its address. */
export function mirrorFolders(mirror: string, baseUrl: string): string[] {
  const parts = new URL(baseUrl).pathname.split("/").filter(Boolean);
  const root = mirror.replace(/\/+$/, "");
  return Array.from({ length: parts.length + 1 }, (_, dropped) => [root, ...parts.slice(dropped)].join("/"));
}

/** What `use` gives for the first address that the server does not refuse. */
export async function atFirstServed<T>(urls: readonly string[], use: (url: string) => Promise<T>): Promise<T> {
  const refusals: Refusal[] = [];
  for (const url of urls) {
    try {
      return await use(url);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refusals.push(error);
    }
  }
  throw refusals.find(({ notFound }) => !notFound) ?? refusals[0];
}
