import { welch } from "../dsp/spectrum.js";
import { sampleSpline } from "../dsp/spline.js";

const RESAMPLED_HZ = 4;
const SEGMENT_S = 128;
/** Normal beats further apart than this break the series: a spline across the hole would invent a wave. */
const MAX_HOLE_S = 4;
/** Of a run's time, normal intervals must fill this share. */
const MIN_FILLED_SHARE = 0.85;
/** Of the whole series, usable runs must cover this share. */
const MIN_USABLE_SHARE = 0.5;

/** The bands and least lengths of the ESC and NASPE Task Force, Circulation 93:1043, 1996. */
export const HRV_BANDS = {
  lf: { lowHz: 0.04, highHz: 0.15, neededS: 120 },
  hf: { lowHz: 0.15, highHz: 0.4, neededS: 60 },
} as const;

type Band = (typeof HRV_BANDS)[keyof typeof HRV_BANDS];

export const SPECTRUM_METHOD =
  `normal intervals through a cubic spline at ${RESAMPLED_HZ} Hz; Welch, ${SEGMENT_S} s Hann segments; ` +
  `LF ${HRV_BANDS.lf.lowHz}–${HRV_BANDS.lf.highHz} Hz, HF ${HRV_BANDS.hf.lowHz}–${HRV_BANDS.hf.highHz} Hz`;

/** Normal intervals, each at the time of the beat that ends it. */
export interface Tachogram {
  timesS: Float64Array;
  valuesMs: Float64Array;
}

export interface HrvSpectrum {
  /** In ms². */
  lf: number | null;
  hf: number | null;
  /** Why one of them is null. */
  reason: string | null;
  /** In ms² a hertz, bin k at k · binHz; empty without HF. */
  density: Float64Array;
  binHz: number;
}

const lengthS = ({ timesS }: Tachogram): number => (timesS.at(-1) ?? 0) - (timesS[0] ?? 0);
const totalS = (runs: readonly Tachogram[]): number => runs.reduce((sum, run) => sum + lengthS(run), 0);

function unbrokenRuns({ timesS, valuesMs }: Tachogram): Tachogram[] {
  const runs: Tachogram[] = [];
  for (let i = 1, start = 0, filledS = 0; i <= timesS.length; i++) {
    if (i < timesS.length && timesS[i]! - timesS[i - 1]! <= MAX_HOLE_S) {
      filledS += valuesMs[i]! / 1000;
      continue;
    }
    const run = { timesS: timesS.subarray(start, i), valuesMs: valuesMs.subarray(start, i) };
    if (filledS >= MIN_FILLED_SHARE * lengthS(run)) runs.push(run);
    [start, filledS] = [i, 0];
  }
  return runs;
}

/** The mean of the runs' densities, each weighed by its length. */
function meanDensity(runs: readonly Tachogram[]): Pick<HrvSpectrum, "density" | "binHz"> {
  const size = SEGMENT_S * RESAMPLED_HZ;
  const density = new Float64Array(runs.length > 0 ? size / 2 + 1 : 0);
  const allS = totalS(runs);
  for (const run of runs) {
    const own = welch(sampleSpline(run.timesS, run.valuesMs, RESAMPLED_HZ), RESAMPLED_HZ, size, size).density;
    const weight = lengthS(run) / allS;
    for (let k = 0; k < density.length; k++) density[k]! += weight * own[k]!;
  }
  return { density, binHz: RESAMPLED_HZ / size };
}

function bandPower({ density, binHz }: Pick<HrvSpectrum, "density" | "binHz">, { lowHz, highHz }: Band): number {
  return (
    binHz * density.subarray(Math.ceil(lowHz / binHz), Math.ceil(highHz / binHz)).reduce((sum, value) => sum + value)
  );
}

export function hrvSpectrum(series: Tachogram): HrvSpectrum {
  const runs = unbrokenRuns(series);
  const usableFor = ({ neededS }: Band): Tachogram[] => {
    const long = runs.filter((run) => lengthS(run) >= neededS);
    return totalS(long) >= MIN_USABLE_SHARE * lengthS(series) ? long : [];
  };
  const forLf = usableFor(HRV_BANDS.lf);
  const used = forLf.length > 0 ? forLf : usableFor(HRV_BANDS.hf);
  const spectrum = meanDensity(used);
  const hf = used.length > 0 ? bandPower(spectrum, HRV_BANDS.hf) : null;
  if (forLf.length > 0) return { lf: bandPower(spectrum, HRV_BANDS.lf), hf, reason: null, ...spectrum };

  const [lacking, { neededS }] = hf === null ? ["LF and HF", HRV_BANDS.hf] : ["LF", HRV_BANDS.lf];
  const reason =
    lengthS(series) < neededS
      ? `too short for ${lacking}: the beats span ${Math.floor(lengthS(series))} s, and HF needs ${HRV_BANDS.hf.neededS} s and LF ${HRV_BANDS.lf.neededS} s`
      : `too broken for ${lacking}: under half of the beats lie in regular, unbroken runs of ${neededS} s`;
  return { lf: null, hf, reason, ...spectrum };
}
