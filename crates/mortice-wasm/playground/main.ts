// The page: its list of parts, its result and its errors. Names and messages are only ever set as text.

import type { Format } from "mortice";

import bracketUrl from "../../../fixtures/bracket.step?url";
import pinUrl from "../../../fixtures/pin.step?url";
import type { Figure } from "./figure.js";
import { ask } from "./remote.js";
import type { Job, Operation, Preview } from "./session.js";
import { Viewer } from "./viewer.js";

interface Part {
  id: number;
  isSample: boolean;
  figure: Figure;
  row: HTMLElement;
}

const COLOURS = ["#6f9bd1", "#e8934a", "#6db57c", "#c879b4", "#d6c04e", "#5dbcc0"];

function find<T extends HTMLElement = HTMLElement>(selector: string, within: ParentNode = document): T {
  return within.querySelector<T>(selector)!;
}

function stamp(template: string): HTMLElement {
  return find<HTMLTemplateElement>(template).content.firstElementChild!.cloneNode(true) as HTMLElement;
}

const status = find("#status");
const operation = find<HTMLSelectElement>("#operation");
const format = find<HTMLSelectElement>("#format");
const download = find<HTMLButtonElement>("#download");
const picker = find<HTMLInputElement>("#files");

let parts: Part[] = [];
let nextId = 0;
let isStale = false;
let isComputing = false;

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function showError(message: string): void {
  const row = stamp("#error");
  find("span", row).textContent = message;
  find("button", row).onclick = () => row.remove();
  find("#errors").append(row);
}

function openViewer(): Viewer {
  try {
    return new Viewer(find<HTMLCanvasElement>("canvas"), () => {
      parts.forEach(showOffset);
      void refresh();
    });
  } catch (error) {
    status.textContent = `This page needs WebGL: ${messageOf(error)}`;
    throw error;
  }
}

const viewer = openViewer();

function currentJob(): Job {
  const placed = parts.map(({ id, figure }) => {
    figure.updateMatrix();
    return { id, matrix: figure.matrix.toArray() };
  });
  return { operation: operation.value as Operation, parts: placed };
}

/** Brings the result up to date. Changes that come while the worker is busy are taken together afterwards. */
async function refresh(): Promise<void> {
  viewer.draw();
  isStale = true;
  if (isComputing) return;
  isComputing = true;
  status.ariaBusy = "true";
  while (isStale) {
    isStale = false;
    try {
      if (parts.length > 0) showPreview(await ask("preview", currentJob()));
      else showNoResult("Add a file to begin.", false);
    } catch (error) {
      showNoResult(messageOf(error), true);
    }
  }
  isComputing = false;
  status.ariaBusy = "false";
}

function showPreview({ mesh, kind, volume, solids, faces, milliseconds, warnings }: Preview): void {
  if (faces === 0) return showNoResult("The result is empty.", false);
  const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`;
  const size = `${counted(solids, "solid")}, ${counted(faces, kind === "brep" ? "face" : "triangle")}`;
  const figures = `${Number(volume.toPrecision(7))} mm³, in ${milliseconds.toFixed(0)} ms`;
  status.textContent = [size, figures, ...warnings].join("\n");
  status.classList.remove("failed");
  find<HTMLOptionElement>("[value=step]", format).disabled = kind === "mesh";
  if (kind === "mesh" && format.value === "step") format.value = "stl";
  download.disabled = false;
  viewer.showResult(mesh);
}

function showNoResult(message: string, hasFailed: boolean): void {
  status.textContent = message;
  status.classList.toggle("failed", hasFailed);
  download.disabled = true;
  viewer.showResult(undefined);
}

function showOffset({ row, figure }: Part): void {
  row.querySelectorAll("input").forEach((input, axis) => {
    input.value = String(Number(figure.position.getComponent(axis).toPrecision(4)));
  });
}

function setParts(kept: Part[]): void {
  for (const part of parts.filter((old) => !kept.includes(old))) {
    part.figure.discard();
    void ask("remove", part.id);
  }
  parts = kept;
  find("#parts").replaceChildren(...parts.map(({ row }) => row));
  void refresh();
}

function listed(part: Part, name: string, colour: string): Part {
  const others = () => parts.filter((other) => other !== part);
  find(".name", part.row).textContent = part.isSample ? `${name} (sample)` : name;
  find(".swatch", part.row).style.background = colour;
  find(".first", part.row).onclick = () => setParts([part, ...others()]);
  find(".remove", part.row).onclick = () => setParts(others());
  part.row.querySelectorAll("input").forEach((input, axis) => {
    input.oninput = () => {
      if (!Number.isFinite(input.valueAsNumber)) return;
      part.figure.position.setComponent(axis, input.valueAsNumber);
      void refresh();
    };
  });
  showOffset(part);
  return part;
}

/** The samples make way for the first file that can be read. One that cannot changes nothing. */
async function addFiles(files: File[], isSample = false): Promise<void> {
  for (const file of files) {
    const id = nextId++;
    const colour = COLOURS[id % COLOURS.length];
    try {
      const figure = viewer.addPart(await ask("add", id, file.name, await file.arrayBuffer(), colour), colour);
      const part = listed({ id, isSample, figure, row: stamp("#part") }, file.name, colour);
      setParts([...parts.filter((other) => isSample || !other.isSample), part]);
      viewer.frame();
    } catch (error) {
      const message = messageOf(error);
      showError(message.includes(file.name) ? message : `${file.name}: ${message}`);
      void refresh();
    }
  }
}

async function addSamples(): Promise<void> {
  const fetched = async (url: string, name: string) => new File([await (await fetch(url)).blob()], name);
  await addFiles(await Promise.all([fetched(bracketUrl, "bracket.step"), fetched(pinUrl, "pin.step")]), true);
}

async function save(): Promise<void> {
  const extension = format.value as Format;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([await ask("write", currentJob(), extension)]));
  link.download = `result.${extension}`;
  link.click();
  // The browser has long since begun to save it by then.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Files are added in the order in which they came, and after the samples.
let additions = addSamples().catch((error: unknown) => showError(`cannot load the samples: ${messageOf(error)}`));

function enqueue(list: FileList | null | undefined): void {
  const files = Array.from(list ?? []);
  additions = additions.then(() => addFiles(files));
}

find("#add").onclick = () => picker.click();
picker.onchange = () => {
  enqueue(picker.files);
  picker.value = "";
};
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  enqueue(event.dataTransfer?.files);
});
operation.onchange = () => void refresh();
download.onclick = () => void save().catch((error: unknown) => showError(messageOf(error)));
