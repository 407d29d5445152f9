import type { Report } from "../evaluation/report.js";
import { methodsParagraph } from "./methods.js";
import { comparisonTables } from "./summary-tables.js";
import { isNumeric, type Table } from "./table.js";

const REPLACEMENTS: Record<string, string> = {
  "\\": "\\textbackslash{}",
  "~": "\\textasciitilde{}",
  "^": "\\textasciicircum{}",
  "<": "\\textless{}",
  ">": "\\textgreater{}",
  "|": "\\textbar{}",
  '"': "\\texttt{\\char34}",
  "`": "\\textasciigrave{}",
  // After the \\ that ends a row, these two would be read as its options.
  "[": "{[}",
  "*": "{*}",
  "]": "{]}",
  "-": "-{}",
  "–": "--",
  "×": "$\\times$",
  "±": "$\\pm$",
  "²": "\\textsuperscript{2}",
};

export function escapeLatex(text: string): string {
  return text
    .replace(/\p{Cc}+/gu, " ")
    .replace(/[\\~^<>|"`[\]*–×±²#$%&_{}]|-(?=[-–])/g, (character) => REPLACEMENTS[character] ?? `\\${character}`);
}

function latexTable(table: Table): string {
  const line = (cells: readonly string[]): string => `${cells.map(escapeLatex).join(" & ")} \\\\`;
  const columns = table.head.map((_, column) => (isNumeric(table, column) ? "r" : "l")).join("");
  return [
    "\\begin{table}[htbp]",
    "\\centering",
    `\\caption{${escapeLatex([`${table.title}.`, table.note].filter(Boolean).join(" "))}}`,
    "\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%",
    `\\begin{tabular}{${columns}}`,
    "\\toprule",
    line(table.head),
    "\\midrule",
    ...table.rows.map(line),
    "\\bottomrule",
    "\\end{tabular}}",
    "\\end{table}",
  ].join("\n");
}

/** The summary tables and the methods paragraph, to be put into a document with \input. */
export function renderLatex(report: Report): string {
  const blocks = [
    "% Needs \\usepackage{booktabs,graphicx}.",
    ...comparisonTables(report, true).map(latexTable),
    `\\paragraph{Methods} ${escapeLatex(methodsParagraph(report))}`,
  ];
  return `${blocks.join("\n\n")}\n`;
}
