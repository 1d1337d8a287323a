// The second step of a set-up: the scale, the crack and the region, clicked or typed.
import { get } from "../api";
import {
  attempt,
  button,
  card,
  div,
  h,
  hint,
  labelled,
  numberIn,
  numberInput,
  select,
  toast,
} from "../dom";
import { loader } from "../fresh";
import { type Box, Stage } from "../stage";
import { readPoints } from "../typed";
import type { Pair, Schemas, Sequence } from "../types";
import { frameToShow, pictureOf } from "./setup_picture";

const TOOLS = {
  scale: {
    label: "Scale",
    colour: "#7ee7ff",
    most: 2,
    help: "Click two points a known distance apart, and enter the distance. Or enter mm per pixel.",
  },
  crack: {
    label: "Crack",
    colour: "#ff6b4a",
    most: 2,
    help: "Click a point on the crack, such as the notch root, then roughly the tip at the first cycle. With no tip it is found by itself; the origin, or the initial length, then gives a handbook K.",
  },
  region: {
    label: "Region",
    colour: "#ffe066",
    most: 256,
    help: "Click the corners of the part that is specimen. With no points, the whole view is used.",
  },
  axis: {
    label: "Tube's axis",
    colour: "#c9a7ff",
    most: 2,
    help: "Click two points midway between the tube's edges. With none, the axis is upright in the middle of the view.",
  },
  outline: {
    label: "Outline",
    colour: "#8dff8a",
    most: 1024,
    help: "Edges are found by themselves. To correct them, take the outline found and click near a point to move it there. Or click along an edge, from border to border, or round a hole and back to its first point. A | parts two edges.",
  },
  path: {
    label: "Path",
    colour: "#ff6b4a",
    most: 128,
    help: "The path is found by itself. To correct it, click along it from the mouth to the tip.",
  },
};
type Tool = keyof typeof TOOLS;

/** A click this near to a point of the outline moves that point. In millimetres it is a part of the
 * picture's width. */
const [GRAB_PX, GRAB_WIDTHS] = [12, 0.02];

const pointsIn = (input: { value: string; name: string }): Pair[] =>
  readPoints(input.value, TOOLS[input.name as Tool].label);

const textOf = (points: (Pair | null | undefined)[]): string =>
  points
    .flatMap((point) => (point ? [point.map((value) => Number(value.toFixed(5))).join(", ")] : []))
    .join("; ");

const linesIn = (input: HTMLInputElement): Pair[][] =>
  input.value.split("|").map((value) => pointsIn({ value, name: input.name }));

/** Text that is still being typed is not drawn, and its box is marked. */
function linesToDraw(input: HTMLInputElement): Pair[][] {
  input.ariaInvalid = "false";
  try {
    return linesIn(input);
  } catch {
    input.ariaInvalid = "true";
    return [];
  }
}

const outlineText = (edges: Schemas["Edge"][] = []): string =>
  edges.map((edge) => textOf(edge.points_px ?? edge.points_mm ?? [])).join(" | ");

/** Moves the points near a click to it, or else adds it to the last line. */
function withClick(lines: Pair[][], at: Pair, reach: number): Pair[][] {
  const away = ([x, y]: Pair) => Math.hypot(x - at[0], y - at[1]);
  const nearest = Math.min(...lines.flat().map(away));
  const last = lines[lines.length - 1];
  if (nearest > reach) last.push(at);
  else if (last.length > 2 && away(last[0]) === nearest && away(last[last.length - 1]) > nearest)
    last.push(last[0]);
  else return lines.map((line) => line.map((point) => (away(point) === nearest ? at : point)));
  return lines;
}

export class ViewEditor {
  readonly element: HTMLElement;
  private readonly stage = new Stage(() => this.paint());
  private readonly points: Record<Tool, HTMLInputElement>;
  private readonly distance: HTMLInputElement;
  private readonly mmPerPx: HTMLInputElement;
  private readonly originLength: HTMLInputElement;
  private readonly initialLength: HTMLInputElement;
  private readonly unit: HTMLSelectElement;
  private readonly lensDistance: HTMLInputElement;
  private readonly tubeParts: HTMLElement[];
  private readonly help = hint();
  private tool: Tool = "scale";
  /** The frame that the user chose to see, if any. */
  private readonly chosen = h("input", { type: "hidden", name: "picture" });
  private readonly caption = hint();
  private readonly reload: () => void;
  private shown?: { name: string; image: CanvasImageSource; box: Box; inMm: boolean };

  constructor(
    private sequence: Sequence,
    signal: AbortSignal,
  ) {
    this.reload = loader(signal, () => this.refresh(this.sequence));
    this.chosen.value = sequence.anchor ?? "";
    this.chosen.onchange = this.reload;
    const crack = sequence.crack === "auto" ? null : sequence.crack;
    const input = (name: Tool, points: (Pair | null | undefined)[]) =>
      h("input", {
        name,
        className: "wide",
        placeholder: "x, y; x, y",
        value: textOf(points),
        oninput: () => this.stage.draw(),
      });
    this.points = {
      scale: input("scale", [sequence.scale?.from_px, sequence.scale?.to_px]),
      crack: input("crack", [crack?.origin_px ?? crack?.origin_mm, crack?.tip_px ?? crack?.tip_mm]),
      region: input("region", sequence.roi_px ?? []),
      axis: input("axis", [sequence.tube?.axis_from_px, sequence.tube?.axis_to_px]),
      outline: input("outline", []),
      path: input("path", crack?.path_px ?? []),
    };
    this.points.outline.value = outlineText(sequence.outline);
    this.lensDistance = numberInput(sequence.tube?.distance_mm, "lens_distance_mm");
    this.distance = numberInput(sequence.scale?.distance_mm, "distance_mm");
    this.mmPerPx = numberInput(sequence.mm_per_px, "mm_per_px");
    this.originLength = numberInput(crack?.origin_length_mm, "origin_length_mm");
    this.initialLength = numberInput(crack?.initial_length_mm, "initial_length_mm");
    this.unit = select({ px: "pixels", mm: "the file's mm" }, crack?.origin_mm ? "mm" : "px");
    this.unit.onchange = () => this.stage.draw();
    this.keepOneScale();
    const buttons = Object.entries(TOOLS).map(([tool, { label }]) =>
      Object.assign(
        button(label, () => choose(tool as Tool)),
        { name: tool },
      ),
    );
    const choose = (tool: Tool) => {
      this.tool = tool;
      this.help.textContent = TOOLS[tool].help;
      for (const each of buttons) each.ariaPressed = String(each.name === tool);
    };
    choose(sequence.kind === "field" || this.isStereo ? "crack" : "scale");
    this.stage.onpick = (at) => attempt(this.pick(at));
    const clear = () => {
      this.points[this.tool].value = "";
      this.stage.draw();
    };
    const tubeFields = div(
      "fields",
      labelled("Tube's axis, px", this.points.axis),
      labelled("Lens to tube, mm; empty if telecentric", this.lensDistance),
    );
    this.tubeParts = [tubeFields, ...buttons.filter(({ name }) => name === "axis")];
    const scaleFields = div(
      "fields",
      labelled("Scale points, px", this.points.scale),
      labelled("Distance, mm", this.distance),
      labelled("or mm per pixel", this.mmPerPx),
    );
    for (const part of [scaleFields, ...buttons.filter(({ name }) => name === "scale")])
      part.hidden = this.isStereo;
    this.element = card(
      this.isStereo ? "2  Crack and region" : "2  Scale, crack and region",
      div(
        "row",
        ...buttons,
        button("Clear", clear, "small"),
        button("Fit", () => this.stage.fit(), "small"),
      ),
      this.help,
      this.stage.canvas,
      this.caption,
      this.chosen,
      scaleFields,
      div(
        "fields",
        labelled("Crack: origin; tip", this.points.crack),
        labelled("in", this.unit),
        labelled("Crack length at the origin, mm", this.originLength),
        labelled("or, with no points, at first, mm", this.initialLength),
      ),
      div("fields", labelled("Region's corners, px", this.points.region)),
      div(
        "fields",
        labelled("Corrected path, px", this.points.path),
        labelled("Corrected outline, in the picture's unit", this.points.outline),
        button(
          "Take the outline found",
          () => this.takeOutline().then(() => choose("outline")),
          "small",
        ),
      ),
      tubeFields,
    );
  }

  /** From the first cycle, whose reference is the anchor unless another is named. */
  private async takeOutline(): Promise<void> {
    const path = `/v1/sequences/${this.sequence.id}/analyses`;
    const analysis = (await get<Schemas["AnalysisPage"]>(path)).items.find(
      ({ status }) => status === "done",
    );
    const page =
      analysis &&
      (await get<{ items: Schemas["Cycle"][] }>(`/v1/analyses/${analysis.id}/cycles?limit=1`));
    const cycle = page?.items[0];
    if (!cycle?.outline?.length || (this.anchor && cycle.reference !== this.anchor))
      throw new Error("No analysis has found an outline in this frame. Run one first, or draw it.");
    this.points.outline.value = outlineText(cycle.outline);
    this.stage.draw();
  }

  /** Two cameras measure the scale and a tube's shape themselves. */
  private get isStereo(): boolean {
    return this.sequence.cameras?.length === 2;
  }

  showTube(shown: boolean): void {
    for (const part of this.tubeParts) part.hidden = !shown || this.isStereo;
  }

  /** Whichever was entered last stands: the scale's points, or mm per pixel. */
  private keepOneScale(): void {
    this.mmPerPx.oninput = () => {
      if (this.mmPerPx.value) this.points.scale.value = this.distance.value = "";
      this.stage.draw();
    };
    this.points.scale.addEventListener("input", () => {
      if (this.points.scale.value) this.mmPerPx.value = "";
    });
  }

  private get isInMm(): boolean {
    return this.shown?.inMm ?? !!this.sequence.outline?.[0]?.points_mm;
  }

  get picture(): string {
    return this.shown?.name ?? "";
  }

  /** Points are given in the pixels of the image on show. Fields all share their axes. */
  private get anchor(): string | null {
    return this.sequence.kind === "image" ? this.picture || null : null;
  }

  choose(name: string): void {
    if (this.anchor && this.points.crack.value + this.points.region.value)
      toast("warning", "The points have not moved. See that they still fit this picture.");
    this.chosen.value = name;
    this.reload();
  }

  async refresh(sequence: Sequence): Promise<void> {
    this.sequence = sequence;
    const wanted = this.chosen.value;
    const frame = await frameToShow(sequence, wanted);
    const picture = frame && (await pictureOf(frame));
    if (wanted !== this.chosen.value) return;
    this.shown = picture;
    this.stage.canvas.hidden = !picture;
    this.caption.textContent = picture?.caption ?? "";
    (this.unit.parentElement as HTMLElement).hidden = sequence.kind !== "field";
    if (!picture) return;
    if (picture.inMm && !this.points.crack.value) this.unit.value = "mm";
    this.stage.canvas.dataset.frame = picture.name;
    this.stage.show(picture.box);
  }

  /** A merge patch for the sequence. */
  view(): Schemas["SequenceInput"] {
    if (this.isStereo) this.points.scale.value = this.mmPerPx.value = "";
    const [ruler, crack, region] = [this.points.scale, this.points.crack, this.points.region].map(
      pointsIn,
    );
    const distance_mm = numberIn(this.distance);
    const initial_length_mm = numberIn(this.initialLength);
    if (crack.length && initial_length_mm)
      throw new Error("The crack has points and a length at first. Clear one or the other.");
    if (ruler.length && (ruler.length < 2 || !distance_mm))
      throw new Error(
        "The scale needs two points and their distance. Or clear it, and enter mm per pixel.",
      );
    const path = pointsIn(this.points.path);
    const edges = linesIn(this.points.outline).filter((line) => line.length);
    const [px, mm] = this.unit.value === "mm" ? [[], crack] : [crack, []];
    const axis = pointsIn(this.points.axis);
    const lens_mm = numberIn(this.lensDistance);
    return {
      tube:
        axis.length || lens_mm || this.sequence.tube
          ? { axis_from_px: axis[0] ?? null, axis_to_px: axis[1] ?? null, distance_mm: lens_mm }
          : null,
      anchor:
        this.chosen.value ||
        crack.length ||
        region.length ||
        axis.length ||
        path.length ||
        edges.length
          ? this.anchor
          : this.sequence.anchor,
      scale:
        ruler.length && distance_mm ? { from_px: ruler[0], to_px: ruler[1], distance_mm } : null,
      mm_per_px: ruler.length ? null : numberIn(this.mmPerPx),
      roi_px: region.length ? region : null,
      outline: edges.map((line) => (this.isInMm ? { points_mm: line } : { points_px: line })),
      crack:
        crack.length || path.length || initial_length_mm
          ? {
              origin_px: px[0] ?? null,
              tip_px: path.length ? null : (px[1] ?? null),
              path_px: path.length ? path : null,
              origin_mm: mm[0] ?? null,
              tip_mm: mm[1] ?? null,
              origin_length_mm: crack.length ? numberIn(this.originLength) : null,
              initial_length_mm,
            }
          : "auto",
    };
  }

  /** A picture in millimetres has y up, and takes the crack and the outline alone. */
  private async pick([x, y]: Pair): Promise<void> {
    if (this.points.crack.matches(":disabled")) return;
    const inMm = !!this.shown?.inMm;
    if (inMm && this.tool !== "crack" && this.tool !== "outline")
      throw new Error(
        "This field is in millimetres, so only the crack and the outline are marked on it.",
      );
    if (this.tool === "crack" && this.unit.value !== (inMm ? "mm" : "px")) {
      this.unit.value = inMm ? "mm" : "px";
      this.points.crack.value = "";
    }
    const digits = inMm ? 3 : 2;
    this.add([Number(x.toFixed(digits)), Number((inMm ? -y : y).toFixed(digits))]);
    this.points[this.tool].dispatchEvent(new Event("input"));
  }

  private add(at: Pair): void {
    if (this.tool === "outline") {
      const reach = this.shown?.inMm ? GRAB_WIDTHS * this.shown.box.width : GRAB_PX;
      this.points.outline.value = withClick(linesIn(this.points.outline), at, reach)
        .map(textOf)
        .join(" | ");
      this.stage.draw();
      return;
    }
    const points = pointsIn(this.points[this.tool]);
    this.points[this.tool].value = textOf([
      ...(points.length < TOOLS[this.tool].most ? points : []),
      at,
    ]);
    this.stage.draw();
  }

  private paint(): void {
    if (!this.shown) return;
    const { image, box, inMm } = this.shown;
    this.stage.image(image, box);
    for (const [tool, { colour }] of Object.entries(TOOLS)) {
      if (tool !== "outline" && inMm !== (tool === "crack" && this.unit.value === "mm")) continue;
      for (const line of linesToDraw(this.points[tool as Tool])) {
        const points = line.map(([x, y]): Pair => [x, inMm ? -y : y]);
        this.stage.line(points, colour, tool === "region");
        for (const point of points) this.stage.ring(point, colour);
      }
    }
  }
}
