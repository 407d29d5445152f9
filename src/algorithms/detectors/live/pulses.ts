import { RunningQuantile } from "../../../dsp/running.js";
import { REPORTED_AFTER_S, SHAPE_LENGTH, type Upstroke, UpstrokeFinder } from "./upstrokes.js";

/** A little under the interval at 300 bpm, and a little over that at 25. */
export const SHORTEST_S = 0.18;
export const LONGEST_S = 2.5;
/** What is usual is taken from this many beats. Steepness is read high among them, as every other one may be weak. */
const USUAL_OF = 7;
const STEEPNESS_QUANTILE = 0.72;
/** The weight of each clear beat in the template, and in the measure of noise. */
const LEARNING = 0.1;

// Shares of the usual steepness. Above the first a rise is a beat, and below the second it is none.
const CLEAR_SHARE = 0.62;
const LEAST_SHARE = 0.14;
/** A diastolic wave comes within this long of its beat; if more, this many upstroke widths or this part of an interval. */
const ECHO_S = 0.45;
const ECHO_WIDTHS = 3.5;
const ECHO_PART = 0.24;
/** A weak beat must be this many times the lesser rise that usually comes in its place. */
const CLUTTER_MARGIN = 1.7;
/** After the diastolic wave that asks no more than this share, or bigeminy would count as clutter. */
const LATE_SHARE = 0.3;
/** A beat that comes before this part of the usual interval needs more steepness, the noisier the shapes are. */
const EARLY_PART = 0.75;
const EARLY_PER_NOISE = 3.1;
const WEAK_LIKENESS = 0.7;
/** After this many usual intervals without a beat ever less is asked, as the pulse may have shrunk. */
const PATIENCE = 1.6;
const FADE_S = 0.5;
/** An overdue beat with less than this share starts the usual steepness afresh. */
const SHRUNK_SHARE = 0.3;
/** A weak beat waits this long, and gives way to one that is this many times as steep. */
const RIVAL_S = 0.33;
const RIVAL_RATIO = 1.5;

export interface Pulse {
  peakS: number;
  steepestS: number;
  /** The correlation of its shape with the template. */
  likeness: number;
  /** The steepest rise passed over since the pulse before, as a share of the usual steepness. */
  passedOver: number;
}

type Candidate = Upstroke & Pulse;

/** The steepest lesser rise that usually comes between two clear beats, as a share of the usual steepness. */
class Clutter {
  readonly usual = new RunningQuantile(0.4, USUAL_OF + 2);
  private steepest = 0;

  note(share: number): void {
    this.steepest = Math.max(this.steepest, share);
  }

  endInterval(): void {
    this.usual.push(this.steepest);
    this.steepest = 0;
  }
}

/** Decides which rises of one channel are beats. It knows nothing of the tracker, so they cannot mislead each other. */
export class PulseFinder {
  /** Those of the last `spanS` seconds, oldest first. The list is replaced, not changed. */
  pulses: readonly Pulse[] = [];
  private readonly upstrokes = new UpstrokeFinder();
  private readonly template = new Float64Array(SHAPE_LENGTH);
  private readonly steepness = new RunningQuantile(0, USUAL_OF, STEEPNESS_QUANTILE);
  private readonly widthS = new RunningQuantile(0, USUAL_OF);
  private readonly intervalS = new RunningQuantile(LONGEST_S / 2, USUAL_OF);
  private readonly echoes = new Clutter();
  private readonly lateRises = new Clutter();
  /** How far clear beats fall short of a likeness of 1. */
  private noise = 0.1;
  private passedOver = 0;
  private lastClearS: number | undefined;
  private last: Candidate | undefined;
  private waiting: Candidate | undefined;

  constructor(private readonly spanS: number) {}

  push(slope: number, nowS: number): void {
    const upstroke = this.upstrokes.push(slope);
    if (upstroke) this.consider(upstroke);
    if (this.waiting && nowS > this.waiting.steepestS + RIVAL_S + REPORTED_AFTER_S) this.accept(this.waiting);
    if (this.pulses.length > 0 && this.pulses[0]!.peakS < nowS - this.spanS) this.pulses = this.pulses.slice(1);
  }

  private consider(upstroke: Upstroke): void {
    const { peakS, steepestS, steepness, widthS, shape } = upstroke;
    if (this.waiting && steepness > RIVAL_RATIO * this.waiting.steepness) this.waiting = undefined;
    const likeness = this.likenessOf(shape);
    const candidate = { peakS, steepestS, steepness, widthS, shape, likeness, passedOver: this.passedOver };
    const before = this.waiting ?? this.last;
    if (before && !this.isBeat(candidate, before)) return;
    this.passedOver = 0;
    if (this.waiting) this.accept(this.waiting);
    if (this.pulses.length > 2 && this.isClear(candidate)) this.accept(candidate);
    else this.waiting = candidate;
  }

  private likenessOf(shape: readonly number[]): number {
    let product = 0;
    let squares = 0;
    for (let i = 0; i < shape.length; i++) {
      product += shape[i]! * this.template[i]!;
      squares += this.template[i]! ** 2;
    }
    return squares > 0 ? product / Math.sqrt(squares) : 0;
  }

  private isClear({ steepness }: Upstroke): boolean {
    return steepness > CLEAR_SHARE * this.steepness.value;
  }

  /** Also learns from the rises that are not clear. */
  private isBeat(rise: Candidate, before: Candidate): boolean {
    const sinceS = rise.steepestS - before.steepestS;
    if (sinceS < SHORTEST_S) return false;
    const usual = this.steepness.value || before.steepness;
    const mayBeEcho = sinceS < Math.max(ECHO_S, ECHO_WIDTHS * this.widthS.value, ECHO_PART * this.intervalS.value);
    const share = rise.steepness / (mayBeEcho ? Math.max(usual, before.steepness) : usual);
    if (share > CLEAR_SHARE) return true;
    (mayBeEcho ? this.echoes : this.lateRises).note(share);
    this.passedOver = Math.max(this.passedOver, share);
    const least = rise.likeness < WEAK_LIKENESS ? CLEAR_SHARE : this.leastShare(sinceS, mayBeEcho);
    return share > least * Math.exp(-this.overdueS(sinceS) / FADE_S);
  }

  private overdueS(sinceS: number): number {
    return Math.max(0, sinceS - Math.min(PATIENCE * this.intervalS.value, LONGEST_S));
  }

  private leastShare(sinceS: number, mayBeEcho: boolean): number {
    const aboveClutter = mayBeEcho
      ? CLUTTER_MARGIN * this.echoes.usual.value
      : Math.min(LATE_SHARE, CLUTTER_MARGIN * this.lateRises.usual.value);
    const isEarly = sinceS < EARLY_PART * this.intervalS.value;
    return Math.max(aboveClutter, LEAST_SHARE + (isEarly ? EARLY_PER_NOISE * this.noise : 0));
  }

  private accept(pulse: Candidate): void {
    const isOverdue = this.last !== undefined && this.overdueS(pulse.steepestS - this.last.steepestS) > 0;
    if (isOverdue && pulse.steepness < SHRUNK_SHARE * this.steepness.value) {
      // The pulse has shrunk, or what went before was no pulse.
      this.steepness.forget();
      this.lastClearS = undefined;
    }
    this.steepness.push(pulse.steepness);
    if (this.isClear(pulse)) this.learnFrom(pulse);
    this.pulses = [...this.pulses, pulse];
    this.last = pulse;
    this.waiting = undefined;
  }

  private learnFrom({ steepestS, widthS, shape, likeness }: Candidate): void {
    const { template } = this;
    for (let i = 0; i < shape.length; i++) template[i]! += LEARNING * (shape[i]! - template[i]!);
    this.noise += LEARNING * (1 - Math.max(WEAK_LIKENESS, likeness) - this.noise);
    this.widthS.push(widthS);
    if (this.lastClearS !== undefined) {
      this.intervalS.push(Math.min(LONGEST_S, steepestS - this.lastClearS));
      this.echoes.endInterval();
      this.lateRises.endInterval();
    }
    this.lastClearS = steepestS;
  }
}
