import h5wasm, { Dataset, type Entity, File, Group, Reference } from "h5wasm/node";
import { InputError, messageOf } from "../../core/errors.js";
import { EMPTY, type Matrix } from "../arrays.js";
import { type DataFile, withDiskPath } from "../file.js";
import { damaged, Malformed } from "../malformed.js";
import { type MatStruct, type MatValue, objectOfClass, textOf, unreadable, type WithVariables } from "./value.js";

/** HDF5's classes of type. */
const [FLOAT, STRING, COMPOUND, REFERENCE] = [1, 3, 6, 7];
const MAX_TEXT_LENGTH = 2 ** 20;
/** MATLAB keeps the elements of cell arrays and struct arrays here, and refers to them by their address. */
const ELEMENTS = "/#refs#";

const library = await h5wasm.ready;
// By default HDF5 prints its errors and goes on with zeros.
library.activate_throwing_error_handler();

/** Values keep only their path, and reach the file through this, so that it need not stay open. */
interface Store {
  within<T>(use: (file: File) => T): T;
  follow(reference: Reference): Entity | null;
}

function withDataset<T>(store: Store, path: string, use: (dataset: Dataset) => T): T {
  return store.within((file) => use(new Dataset(file.file_id, path)));
}

function toNumbers(value: unknown): Float64Array {
  if (value instanceof Float64Array) return value;
  return Float64Array.from((typeof value === "object" ? value : [value]) as ArrayLike<number | bigint>, Number);
}

function matrixOf(store: Store, path: string, shape: number[]): MatValue {
  if (shape.includes(0)) return { kind: "numbers", matrix: EMPTY };
  const sides = shape.filter((side) => side > 1);
  if (sides.length > 2) return unreadable("an array of more than two dimensions");
  const length = Math.max(1, ...sides);
  const along = shape.indexOf(length);
  const read: Matrix["read"] = (index, count) => {
    const ranges = shape.map((side, i): [number, number] =>
      i === along ? [0, count] : side > 1 ? [index, index + 1] : [0, 1],
    );
    return toNumbers(withDataset(store, path, (dataset) => (along < 0 ? dataset.value : dataset.slice(ranges))));
  };
  return { kind: "numbers", matrix: { series: sides.length === 2 ? Math.min(...sides) : 1, length, read } };
}

function readText(dataset: Dataset): string {
  const { type, total_size, shape } = dataset.metadata;
  if (total_size > MAX_TEXT_LENGTH) return "";
  if (type === STRING) return [dataset.value].flat().join("\n");
  return textOf(Array.from(toNumbers(dataset.value), (code) => String.fromCharCode(code)).join(""), shape?.at(-1) ?? 1);
}

/** One element of an array of references. They are counted as MATLAB counts them, along its first side first. */
function referredTo(store: Store, path: string, index: number): MatValue {
  return withDataset(store, path, (dataset) => {
    const shape = dataset.shape ?? [];
    const ranges = shape.map((side, i): [number, number] => {
      const place = Math.floor(index / shape.slice(i + 1).reduce((product, later) => product * later, 1)) % side;
      return [place, place + 1];
    });
    const [reference] = [dataset.slice(ranges)].flat();
    if (!(reference instanceof Reference)) throw new Malformed("an element is missing");
    return matValue(store, store.follow(reference));
  });
}

/** A struct array is a group in which each field is an array of references, with no class of its own. */
function structsOf(store: Store, group: Group): MatValue {
  const { path } = group;
  const keys = group.keys();
  const first = keys[0] === undefined ? null : group.get(keys[0]);
  if (!(first instanceof Dataset) || first.metadata.type !== REFERENCE || "MATLAB_class" in first.attrs) {
    return structAt(store, path);
  }
  const at = (index: number): MatStruct => ({
    kind: "struct",
    keys: () => keys,
    get: (key) => (keys.includes(key) ? referredTo(store, `${path}/${key}`, index) : undefined),
  });
  const length = first.metadata.total_size;
  return length === 1 ? at(0) : { kind: "structs", length, at };
}

function structAt(store: Store, path: string): MatStruct {
  const withGroup = <T>(use: (group: Group) => T): T => store.within((file) => use(new Group(file.file_id, path)));
  return {
    kind: "struct",
    keys: () => withGroup((group) => group.keys().filter((key) => !key.startsWith("#"))),
    get: (key) =>
      withGroup((group) => {
        const entity = group.get(key);
        return entity ? matValue(store, entity) : undefined;
      }),
  };
}

function matValue(store: Store, entity: Entity | null): MatValue {
  if (!(entity instanceof Dataset || entity instanceof Group)) return unreadable("a link to something else");
  // Each use of this getter reads the file again.
  const { attrs, path } = entity;
  const className = String(attrs.MATLAB_class?.value ?? "");
  if ("MATLAB_object_decode" in attrs) return objectOfClass(className);
  if ("MATLAB_sparse" in attrs) return unreadable("a sparse matrix");
  if (entity instanceof Group) return structsOf(store, entity);
  // An empty array is stored as its dimensions, which would pass for data.
  if ("MATLAB_empty" in attrs) {
    return className === "char" ? { kind: "text", read: () => "" } : { kind: "numbers", matrix: EMPTY };
  }
  const { type, shape, total_size } = entity.metadata;
  if (type === REFERENCE) return { kind: "cells", length: total_size, at: (index) => referredTo(store, path, index) };
  if (type === STRING || className === "char") return { kind: "text", read: () => withDataset(store, path, readText) };
  if (type <= FLOAT && shape) return matrixOf(store, path, shape);
  return unreadable(type === COMPOUND ? "an array of complex numbers" : "of no known type");
}

const addressOf = ({ ref_data }: Reference): string => Buffer.from(ref_data).toString("hex");

/** The library searches the whole file to follow one reference, so all the elements are indexed at once. */
function indexElements(file: File): Map<string, string> {
  const group = file.get(ELEMENTS);
  const paths = group instanceof Group ? group.keys().map((key) => `${ELEMENTS}/${key}`) : [];
  return new Map(paths.map((path) => [addressOf(new Group(file.file_id, path).create_reference()), path]));
}

function storeOf(data: DataFile): Store {
  let open: File | undefined;
  let elements: Map<string, string> | undefined;
  const within: Store["within"] = (use) => {
    if (open) return use(open);
    return withDiskPath(data, (path) => {
      const file = new File(path, "r");
      open = file;
      try {
        return use(file);
      } finally {
        open = undefined;
        file.close();
      }
    });
  };
  const follow: Store["follow"] = (reference) =>
    within((file) => {
      elements ??= indexElements(file);
      const path = elements.get(addressOf(reference));
      return path ? file.get(path) : null;
    });
  return { within, follow };
}

/** MAT v7.3, which is HDF5. */
export function openHdf5(data: DataFile): WithVariables {
  const store = storeOf(data);
  return (use) => {
    try {
      return store.within(() => use(structAt(store, "/")));
    } catch (error) {
      if (error instanceof InputError) throw error;
      // HDF5 gives its whole call stack; the last frame has the cause.
      const message = messageOf(error);
      throw damaged(data.path, [...message.matchAll(/\(\): ([^:\n]+)/g)].at(-1)?.[1] ?? message.split("\n")[0]!);
    }
  };
}
