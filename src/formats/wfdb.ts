export { openWfdb } from "./wfdb/record.js";
