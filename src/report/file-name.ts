export { fileName } from "../system/file-name.js";
