import { type Recording, referenceFromBeats } from "../../core/reference.js";
import { type SimulationOptions, simulate } from "./simulator.js";

const DURATION_S = 120;

export const SYNTHETIC_DESCRIPTION = "Simulated PPG with known beats, 2 min at 30–250 Hz; it needs no files";

export const SYNTHETIC_RECORDS: Readonly<Record<string, SimulationOptions>> = {
  "01": { bpm: 45, fs: 100, sinusArrhythmia: 0.05 },
  "02": { bpm: 60, fs: 125, diastolic: 0.55, sinusArrhythmia: 0.06, scatter: 0.02 },
  "03": { bpm: 72, fs: 100 },
  "04": { bpm: 80, fs: 30, noise: 0.03 },
  "05": { bpm: 95, fs: 250, breathing: 0.6, diastolic: 0.2 },
  "06": { bpm: 120, fs: 125, noise: 0.1, sinusArrhythmia: 0.015 },
  "07": { bpm: 145, fs: 100, sinusArrhythmia: 0.01 },
  "08": { bpm: 175, fs: 250, sinusArrhythmia: 0.01, diastolic: 0.2 },
  "09": { bpm: [65, 140], fs: 64, noise: 0.02 },
  "10": { bpm: 68, fs: 100, artifacts: 3, noise: 0.02 },
  "11": { bpm: 88, fs: 125, scatter: 0.18 },
  "12": { bpm: [110, 135], fs: 50, cadence: 164, sinusArrhythmia: 0.01, noise: 0.03 },
};

/** Simulated artifacts are not excluded: the truth is known there too. */
export function syntheticRecord(id: string): Recording {
  const { signal, beatsS } = simulate({ ...SYNTHETIC_RECORDS[id], seed: id, durationS: DURATION_S });
  return { signal, reference: referenceFromBeats({ timesS: beatsS, excluded: [], onPpg: true }, DURATION_S) };
}
