/** How files of each kind of video start, in hexadecimal. */
const SIGNATURES: Record<string, RegExp> = {
  "MP4, MOV, 3GP": /^.{8}(66747970|6d6f6f76|6d646174|77696465|66726565|736b6970|73747970)/,
  "Matroska, WebM": /^1a45dfa3/,
  AVI: /^52494646.{8}415649/,
  "ASF, WMV": /^3026b2758e66cf11/,
  FLV: /^464c5601/,
  Ogg: /^4f67675300/,
  "MPEG program stream or bare video": /^000001(ba|b3|b0)/,
  "MPEG transport stream": /^47.{374}47.{374}47/,
  "M2TS, MTS": /^.{8}47.{382}47.{382}47/,
  "bare H.264 or HEVC": /^00000001([26]7|09|4001|4601)/,
  "bare Motion JPEG": /^ffd8ff/,
  GIF: /^474946383[79]61/,
  "animated PNG": /^89504e470d0a1a0a/,
  IVF: /^444b4946/,
  NUT: /^6e75742f6d756c74/,
  MXF: /^060e2b3402050101/,
  RealMedia: /^2e524d46/,
  DV: /^1f0700[3b]f/,
  WTV: /^b7d8002037/,
  Flash: /^[45][36]5753[0-2]/,
};

export const VIDEO_EXTENSION =
  /\.(mp4|m4v|mov|qt|mkv|webm|avi|3g[p2]|mpe?g|m[12]v|vob|m2?ts|wmv|asf|f[l4]v|ogv|y4m|ivf|obu|nut|mxf|rm(vb)?|dv|wtv|gif|m?jpe?g|mj2|h?26[1-6]|hevc|vvc|vc1|drc|dav)$/i;

export function hasVideoSignature(head: Buffer): boolean {
  const hex = head.toString("hex");
  // Some of the signatures are letters, with which a text could start as well.
  const isBinary = head.some((byte) => byte < 9);
  const isKnown = isBinary && Object.values(SIGNATURES).some((signature) => signature.test(hex));
  return isKnown || head.toString("latin1", 0, 10) === "YUV4MPEG2 ";
}
