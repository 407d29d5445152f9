import { type Config, inputSchema } from "../algorithms/config/config.js";
import { Sensor } from "../algorithms/sensor/sensor.js";
import { windowAtEnd } from "../algorithms/streaming/announced.js";
import { layoutOf, StreamDriver, type StreamPlan } from "../algorithms/streaming/driver.js";
import { planOf } from "../algorithms/streaming/plan.js";
import { messageOf } from "../core/errors.js";
import type { Signal } from "../core/signal.js";
import { type Span, TIME_EPSILON_S } from "../core/spans.js";
import type { FunctionOptions } from "../plugins/function-stages.js";
import { openInThread } from "../plugins/streams/module-thread.js";
import type { Rater, Rating } from "./rater.js";

const LATE_DISPLAY =
  "The stream has only now set its display. The rates so far came from its beats, where a batch run has none: " +
  "blank the display in the first block.";

/** Keeps one stream going over all the samples, exactly as a batch run does. */
export class StreamRater implements Rater {
  private readonly messages = new Set<string>();
  private readonly sensor: Sensor;
  private readonly plan: StreamPlan;
  private driver: StreamDriver | undefined;
  private sensed = 0;
  private ratedFromBeats = false;
  private isBusy = false;

  constructor(
    private readonly fs: number,
    private readonly config: Config,
  ) {
    const { input = inputSchema.parse({}), detector, window } = config;
    const warn = (message: string): void => void this.messages.add(message);
    this.sensor = new Sensor(input, fs, warn);
    this.plan = planOf(detector, window.settleS, warn);
    if (detector.type === "module-stream") {
      this.plan.open = (setup) => openInThread(setup, detector as unknown as FunctionOptions);
    }
  }

  span(index: number): Span {
    const { settleS, stepS, lengthS } = this.config.window;
    const startS = settleS + index * stepS;
    return { startS, endS: startS + lengthS };
  }

  dueAt({ endS }: Span): number {
    const forBlocks = this.sensor.needs(Math.floor((endS + TIME_EPSILON_S) * this.sensor.fs));
    return Math.max(Math.round(endS * this.fs), forBlocks);
  }

  async rate(span: Span, { fresh }: { fresh: Signal }): Promise<Rating> {
    const signal = this.sensor.convert(fresh, "next");
    this.driver ??= new StreamDriver(this.plan, layoutOf(signal), this.sensed / signal.fs);
    const { driver } = this;
    this.sensed += signal.ppg.length;
    this.isBusy = true;
    try {
      await driver.take(signal);
    } catch (error) {
      // The next samples get a new stream.
      this.driver = undefined;
      return { hrBpm: null, sqi: null, messages: [messageOf(error)] };
    } finally {
      this.isBusy = false;
    }
    const { hrBpm, confidence = null } = windowAtEnd(driver.announced, span);
    driver.forget(span.startS);
    if (driver.announced.givesRates && this.ratedFromBeats) this.messages.add(LATE_DISPLAY);
    this.ratedFromBeats = !driver.announced.givesRates && (this.ratedFromBeats || hrBpm !== null);
    const messages = [...this.messages];
    this.messages.clear();
    return { hrBpm, sqi: confidence, messages };
  }

  async close(): Promise<void> {
    if (this.isBusy) this.driver?.abort();
    // Every reading is out, so how it ends changes nothing.
    else await this.driver?.finish().catch(() => {});
  }
}
