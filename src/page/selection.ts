import type { Figures, PageResult, ReportData, Section } from "../report/html/page-data.js";
import { type ColourOf, methodColours } from "./colours.js";
import { type Child, chooser } from "./dom.js";
import { go, type Route } from "./route.js";

/** A method's figures and records within the chosen group, or over all records. */
export type ShownResult = PageResult & Figures;

/** The part of a report that the address selects. */
export interface Selection {
  data: ReportData;
  route: Route;
  section: Section;
  group: Section["groups"][number] | undefined;
  results: ShownResult[];
  result: ShownResult;
  colourOf: ColourOf;
}

export function select(data: ReportData, route: Route): Selection {
  const section = data.sections.find(({ key }) => key === route.dataset) ?? data.sections[0]!;
  const place = section.groups.findIndex(({ name }) => name === route.group);
  const group = section.groups[place];
  const results = section.results.map((result) => ({
    ...result,
    ...(result.groups[place] ?? result.overall),
    records: result.records.filter((record) => !group || record.group === group.name),
  }));
  const result = results.find(({ method }) => method === route.method) ?? results[0]!;
  const methods = data.sections.flatMap((each) => each.results.map(({ method }) => method));
  return { data, route, section, group, results, result, colourOf: methodColours(data.presets, methods) };
}

export function markedName({ method, mark }: PageResult): string {
  return mark ? `${method} (${mark.label})` : method;
}

export function methodChooser({ results, result }: Selection): Child {
  const choices = results.map((each): [string, string] => [each.method, markedName(each)]);
  return chooser("Method", choices, result.method, (method) => go({ method }));
}
