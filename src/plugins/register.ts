import { STAGES } from "../algorithms/registry.js";
import { command } from "./command.js";
import { moduleDetector, moduleFilter, moduleSqi } from "./module.js";

// The pipeline does no I/O and so cannot import these stages. Every entry point imports this file instead.
Object.assign(STAGES.filter, { module: moduleFilter });
Object.assign(STAGES.sqi, { module: moduleSqi });
Object.assign(STAGES.detector, { module: moduleDetector, command });
