// One cycle of an analysis: its sliders, field, figures and loops.
import { get, items } from "../api";
import { contactPlot, loadPlot, loopPlot } from "../charts";
import { type Context, K_METHODS, remember } from "../context";
import { Corrections } from "../corrections";
import { badge, div, fill, h, hint, notice, number, stat } from "../dom";
import { loader } from "../fresh";
import { plotCard } from "../plot";
import { Probes } from "../probes";
import { atTip, chosenTip, tipTable } from "../tips";
import { flagsInWords, marked } from "../trust";
import type { Analysis, Cycle, CycleSummary, FrameResult, Sequence } from "../types";
import { Viewer } from "../viewer";
import { inWords } from "../words";
import { hasYielding, yieldingFigures, yieldingPlots } from "../yielding";

const slider = (name: string): HTMLInputElement =>
  h("input", { type: "range", name, min: "0", max: "0", value: "0" });

/** The red ring is where the material ends, and the white one the elastic fit's tip. */
function tipsApart(cycle: Cycle): HTMLElement[] {
  const [end, effective] = [
    cycle.tip_px ?? cycle.tip_mm,
    cycle.effective_tip_px ?? cycle.effective_tip_mm,
  ];
  if (!end || !effective) return [];
  const angle = ((cycle.tip_px ? -1 : 1) * (cycle.crack_angle_deg ?? 0) * Math.PI) / 180;
  const ahead =
    (effective[0] - end[0]) * Math.cos(angle) + (effective[1] - end[1]) * Math.sin(angle);
  const unit = `${cycle.position_unit} ${ahead > 0 ? "ahead of" : "behind"} the tip`;
  return ahead ? [stat("Effective tip (white ring)", number(Math.abs(ahead), 2), unit)] : [];
}

function figures(cycle: Cycle): HTMLElement {
  const plastic_mm = cycle.plastic_delta_ctod_mm;
  const twoSd = cycle.delta_K_I_sd ? `± ${number(2 * cycle.delta_K_I_sd, 2)} ` : "";
  return div(
    `stats ${cycle.trust}`,
    stat("ΔK mode I", number(cycle.delta_K_I), `${twoSd}MPa√m`),
    stat("ΔK mode II", number(cycle.delta_K_II, 3), "MPa√m"),
    ...(typeof cycle.delta_K_III === "number"
      ? [stat("ΔK mode III", number(cycle.delta_K_III, 3), "MPa√m")]
      : []),
    stat("Handbook ΔK", number(cycle.delta_K_nominal), "MPa√m"),
    ...(cycle.second_delta_K_nominal
      ? [stat("Handbook ΔK, tip 2", number(cycle.second_delta_K_nominal), "MPa√m")]
      : []),
    ...(cycle.delta_K_II_nominal
      ? [stat("Handbook ΔK mode II", number(cycle.delta_K_II_nominal, 3), "MPa√m")]
      : []),
    stat("Crack length", number(cycle.crack_length_mm, 5), "mm"),
    stat("Opening load", number(cycle.opening_load_N), "N"),
    stat("Effective ΔK", number(cycle.delta_K_eff), "MPa√m"),
    ...tipsApart(cycle),
    ...(plastic_mm && plastic_mm > 2 * (cycle.plastic_delta_ctod_sd_mm ?? 0)
      ? [stat("Plastic ΔCTOD", number(1000 * plastic_mm, 2), "µm")]
      : []),
    ...(cycle.flags.includes("peak_missed")
      ? [stat("ΔK at the stated loads", number(cycle.delta_K_I_stated), "MPa√m")]
      : []),
    ...(typeof cycle.load_lag_deg === "number"
      ? [
          stat(
            "Images lag the load by",
            number(Math.round(10 * cycle.load_lag_deg) / 10 + 0, 3),
            "°",
          ),
        ]
      : []),
  );
}

/** A cycle of one frame has no ranges, so the frame's own values stand in their place. */
function frameFigures(cycle: Cycle, frame: FrameResult): HTMLElement {
  const twoSd = frame.K_I_sd ? `± ${number(2 * frame.K_I_sd, 2)} ` : "";
  return div(
    `stats ${frame.trust}`,
    stat("K mode I", number(frame.K_I), `${twoSd}MPa√m`),
    stat("K mode II", number(frame.K_II, 3), "MPa√m"),
    stat("T-stress", number(frame.T_MPa, 3), "MPa"),
    stat("Crack length", number(cycle.crack_length_mm, 5), "mm"),
    stat("Handbook ΔK", number(cycle.delta_K_nominal), "MPa√m"),
    ...frame.cod.map(({ behind_tip_mm, opening_mm }) =>
      stat(
        `COD, ${number(behind_tip_mm, 2)} mm back`,
        number(opening_mm && 1000 * opening_mm, 3),
        "µm",
      ),
    ),
  );
}

export class CycleView {
  readonly element: HTMLElement;
  readonly plots = div("contents");
  readonly corrections: Corrections;
  readonly probes: Probes;
  cycle?: Cycle;
  private readonly viewer: Viewer;
  private readonly cycleSlider = slider("cycle");
  private readonly frameSlider = slider("frame");
  private readonly cycleLabel = h("span");
  private readonly frameLabel = h("span");
  private readonly facts = div("card");
  private cycles: CycleSummary[] = [];
  private frames: FrameResult[] = [];
  private wanted?: CycleSummary;
  private readonly refresh: () => void;

  constructor(
    private readonly context: Context,
    private readonly analysis: Analysis,
    sequence: Sequence,
    private readonly tipChanged: () => void,
  ) {
    this.viewer = new Viewer(context, analysis, sequence);
    this.refresh = loader(context.signal, () => this.load());
    this.corrections = new Corrections(context, analysis, this.viewer.sketch);
    this.probes = new Probes(context, analysis, this.viewer.sketch);
    this.cycleSlider.oninput = () => this.open(this.cycles[this.cycleSlider.valueAsNumber].cycle);
    this.frameSlider.oninput = () =>
      this.openFrame(this.frames[this.frameSlider.valueAsNumber].name);
    const sliders = div(
      "sliders",
      h("label", {}, this.cycleLabel, this.cycleSlider),
      h("label", {}, this.frameLabel, this.frameSlider),
    );
    this.element = div(
      "split",
      div("card", this.viewer.element, sliders, this.corrections.tools, this.probes.tools),
      div("column", this.facts, this.plots),
    );
  }

  /** Until the user picks a cycle, the newest that has results is shown. */
  update(cycles: CycleSummary[]): void {
    this.cycles = cycles;
    this.element.hidden = !cycles.length;
    this.cycleSlider.max = String(cycles.length - 1);
    const wanted = this.context.query.get("cycle");
    const row =
      cycles.find(({ cycle }) => String(cycle) === wanted) ??
      cycles.findLast(({ flags }) => !flags.includes("pending")) ??
      cycles[0];
    if (row && JSON.stringify(row) !== JSON.stringify(this.wanted)) this.want(row);
  }

  /** The last place on the slider follows a test that is still running. */
  open(cycle: number): void {
    const row = this.cycles.find((candidate) => candidate.cycle >= cycle) ?? this.cycles[0];
    remember(this.context, {
      cycle: this.analysis.live && row === this.cycles.at(-1) ? "" : String(row.cycle),
      frame: "",
    });
    this.want(row);
  }

  private want(row: CycleSummary): void {
    this.wanted = row;
    this.cycleSlider.value = String(this.cycles.indexOf(row));
    this.refresh();
  }

  /** A label changes with what it labels, and not before. */
  private async load(): Promise<void> {
    const row = this.wanted;
    if (!row) return;
    const path = `/v1/analyses/${this.analysis.id}`;
    const [cycle, frames] = await Promise.all([
      get<Cycle>(`${path}/cycles/${row.cycle}`),
      items<FrameResult>(`${path}/frames?cycle=${row.cycle}`),
    ]);
    this.cycleLabel.textContent = `Cycle ${number(row.cycle)}`;
    Object.assign(this, { cycle, frames });
    this.frameSlider.max = String(frames.length - 1);
    this.showPlots(cycle);
    this.showFrame(this.context.query.get("frame") ?? cycle.high_frame ?? "");
  }

  private showPlots(whole: Cycle): void {
    const open = (name: string) => this.openFrame(name);
    const { cycle, frames } = atTip(whole, this.frames, chosenTip(this.context));
    const plots = [loopPlot(frames, cycle, open), loadPlot(frames, open)];
    if (cycle.contact?.length) plots.push(contactPlot(cycle));
    if (cycle === whole && hasYielding(frames)) plots.push(...yieldingPlots(frames, open));
    const suffix = whole.tips.length > 1 ? `, tip ${cycle.number ?? 1}` : "";
    fill(this.plots, ...plots.map((plot) => plotCard({ ...plot, title: plot.title + suffix })));
  }

  private chooseTip(tip: number | null): void {
    remember(this.context, { tip: String(tip ?? "") });
    this.refresh();
    this.tipChanged();
  }

  private openFrame(name: string): void {
    remember(this.context, { cycle: String(this.cycle?.cycle), frame: name });
    this.showFrame(name);
  }

  private showFrame(name: string): void {
    const index = Math.max(
      this.frames.findIndex((frame) => frame.name === name),
      0,
    );
    const [cycle, frame] = [this.cycle, this.frames[index]];
    if (!cycle || !frame) return;
    this.frameSlider.value = String(index);
    fill(
      this.frameLabel,
      `${frame.name}: ${frame.load_N === null ? "" : `${number(frame.load_N)} N, `}K `,
      marked(number(frame.K_I), frame),
    );
    const pending = cycle.flags.includes("pending");
    const alone = cycle.frame_count === 1 && frame.K_I !== null;
    fill(
      this.facts,
      div(
        "row",
        h("h2", {}, `Cycle ${number(cycle.cycle)}`),
        badge(pending ? "pending" : alone ? frame.trust : cycle.trust),
      ),
      alone ? frameFigures(cycle, frame) : figures(cycle),
      cycle.tips.length > 1 &&
        tipTable(cycle, chosenTip(this.context), (tip) => this.chooseTip(tip)),
      hasYielding(this.frames) && div("stats", ...yieldingFigures(cycle, frame)),
      cycle.method && hint(`Method for K: ${K_METHODS[cycle.method]}`),
      cycle.error && notice("error", inWords(cycle.error)),
      flagsInWords(
        [...cycle.flags, ...frame.flags].filter(
          (flag) => !(alone && flag === "single_frame") && !(pending && flag === "no_value"),
        ),
      ),
    );
    this.corrections.show(cycle, frame.name);
    this.probes.show(cycle.cycle);
    this.viewer.show(cycle, this.frames, index);
  }
}
