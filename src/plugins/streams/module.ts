import * as z from "zod";
import { defineStream, type Stream, streamParams } from "../../algorithms/streaming/stream.js";
import { callModule, moduleError, moduleParams } from "../module.js";

export const NO_PUSH = "stream must return an object with a method push(block)";

export const moduleStream = defineStream({
  description: "The function `stream` of your JavaScript module, whose result is given one block at a time",
  params: z.strictObject({ ...moduleParams, ...streamParams }),
  oneChannelByDefault: true,
  async open(setup, options): Promise<Stream> {
    const stream = (await callModule("stream", setup, options)) as Stream | undefined;
    if (typeof stream?.push !== "function") throw new Error(`${options.path}: ${NO_PUSH}`);
    const located = async <T>(step: () => T): Promise<Awaited<T>> => {
      try {
        return await step();
      } catch (error) {
        throw moduleError(options.path, error);
      }
    };
    return { push: (block) => located(() => stream.push(block)), end: () => located(() => stream.end?.()) };
  },
});
