import type { Dataset } from "./dataset.js";
import { bidmc } from "./public/bidmc.js";
import { capnobase } from "./public/capnobase.js";
import { spc2015 } from "./public/spc2015.js";
import { welltory } from "./public/welltory.js";

export const DATASETS: Readonly<Record<string, Dataset>> = { capnobase, bidmc, spc2015, welltory };

export const SYNTHETIC = "synthetic";
