import { adviceCard } from "../advice";
import { alarmText } from "../alarms";
import { get, isRunning, items, runTask } from "../api";
import {
  forcePlot,
  lengthPlot,
  ratePlot,
  simulatedLengths,
  studyPlots,
  type Test,
  tipLengths,
} from "../charts";
import { type Context, download, K_METHODS, may, type PageMaker } from "../context";
import {
  attempt,
  badge,
  button,
  type Child,
  div,
  fill,
  h,
  hint,
  link,
  named,
  notice,
  number,
  table,
  when,
} from "../dom";
import { changeWatch, keepFresh } from "../fresh";
import { lawCard, rangeQuery } from "../laws";
import { type MachineCycle, machinePlots, withMachineLengths } from "../machine_charts";
import { plotCard } from "../plot";
import { chosenTip } from "../tips";
import { doubtNotice, flagChips, marked, whyMissing } from "../trust";
import type {
  Analysis,
  CycleSummary,
  Schemas,
  Sequence,
  Simulation,
  Specimen,
  Study,
} from "../types";
import { inWords } from "../words";
import { loadTest } from "./compare";
import { CycleView } from "./cycle_view";
import { analysisTools, closeButton, stateBadge } from "./manage";

const ROWS = 25;

function heading(
  context: Context,
  name: string,
  analysis: Analysis,
  sequence: Sequence,
  alarms: Schemas["Alarm"][],
): HTMLElement[] {
  const running = isRunning(analysis);
  return [
    div(
      "row",
      h("h1", {}, link(`#/specimens/${analysis.specimen_id}`, name)),
      stateBadge(analysis),
      analysis.reported && badge("reported"),
      analysis.settings.trial === true && !analysis.reported && badge("trial"),
      running && h("progress", { value: analysis.progress, ariaLabel: "Progress" }),
      hint(
        `${number(analysis.frames_done)} of ${number(analysis.frame_count)} frames · ${when(analysis.created_at)}`,
      ),
      div("spacer"),
      link(`#/sequences/${analysis.sequence_id}`, "Set-up"),
      running && analysis.live && !sequence.closed && closeButton(context.me, sequence.id),
      ...analysisTools(context.me, analysis, sequence),
      download("Test report", `/v1/analyses/${analysis.id}/report`, `${name} report.html`),
    ),
    ...(analysis.error ? [notice("error", inWords(analysis.error))] : []),
    ...(analysis.imported
      ? [hint("These results were imported from an archive, and not measured here.")]
      : []),
    ...(analysis.stale
      ? [
          notice(
            "warning",
            "The inputs have changed since this analysis. Start a new one from the set-up.",
          ),
        ]
      : []),
    ...(running && analysis.live && !analysis.frame_count && !analysis.machine
      ? [hint("Waiting for frames. Send them from the set-up, or with the uploader.")]
      : []),
    ...alarms.slice(-3).map((alarm) => notice("warning", alarmText(alarm))),
  ];
}

/** Newest first, a page at a time. Returns the function that takes new cycles. */
function cycleTable(
  holder: HTMLElement,
  { id, settings, machine }: Analysis,
  open: (cycle: number) => void,
): (cycles: CycleSummary[]) => void {
  let all: CycleSummary[] = [];
  let first = 0;
  const rows = h("div");
  const turn = (step: number) => () => {
    first = Math.max(Math.min(first + step, Math.floor((all.length - 1) / ROWS) * ROWS), 0);
    show(all);
  };
  const pager = div(
    "row",
    button("Newer", turn(-ROWS), "small"),
    button("Older", turn(ROWS), "small"),
  );
  function show(cycles: CycleSummary[]): void {
    all = cycles;
    holder.hidden = !all.length;
    pager.hidden = all.length <= ROWS;
    fill(
      rows,
      table(
        all.toReversed().slice(first, first + ROWS),
        {
          "#Cycle": (c) => button(number(c.cycle), () => open(c.cycle), "plain"),
          "#Peak load, N": (c) => number(c.load_max_N),
          "#Length, mm": (c) => marked(number(c.crack_length_mm, 5), c),
          "#ΔK I, MPa√m": (c) => marked(number(c.delta_K_I), c),
          "#sd": (c) => number(c.delta_K_I_sd, 2),
          "#ΔK II": (c) => number(c.delta_K_II, 2),
          "#Handbook": (c) => number(c.delta_K_nominal),
          "#Opening load, N": (c) => number(c.opening_load_N),
          "#Effective ΔK": (c) => marked(number(c.delta_K_eff), c),
          Trust: (c) => badge(c.trust),
          Flags: (c) => flagChips(c.flags),
        },
        "",
      ),
    );
  }
  fill(
    holder,
    div(
      "row",
      h("h2", {}, "Cycles"),
      hint(K_METHODS[settings.fit.method]),
      div("spacer"),
      pager,
      download("Cycles as CSV", `/v1/analyses/${id}/cycles?format=csv`, "cycles.csv"),
      !!machine &&
        download(
          "Machine cycles as CSV",
          `/v1/analyses/${id}/machine-cycles?format=csv`,
          "machine-cycles.csv",
        ),
      download("Frames as CSV", `/v1/analyses/${id}/frames?format=csv`, "frames.csv"),
    ),
    rows,
  );
  return show;
}

const officeFiles = (id: string): HTMLElement[] =>
  ["xlsx", "mat"].flatMap((format) =>
    ["cycles", "frames", "growth"].map((list) =>
      download(
        `${list}.${format}`,
        `/v1/analyses/${id}/${list}?format=${format}`,
        `${list}.${format}`,
      ),
    ),
  );

/** The newest tasks of an analysis that are done, one of each `kind`. */
async function finished<T extends Schemas["Task"]>(
  { id }: Analysis,
  list: string,
  collection: string,
  kind: (task: T) => string = () => "",
): Promise<T[]> {
  const own = (await items<T>(list)).filter(
    (task) => task.status === "done" && task.analysis_id === id,
  );
  const newest = new Map(own.map((task) => [kind(task), task]));
  return Promise.all([...newest.values()].map((task) => get<T>(`${collection}/${task.id}`)));
}

/** Why no cycle has a ΔK, if none has. One frame a cycle gives K, and was not meant to give more. */
function failureNotice({ status }: Analysis, cycles: CycleSummary[]): Child {
  const failures = cycles.map(({ flags }) => ({
    flags: flags.filter((flag) => flag !== "single_frame"),
  }));
  return (
    status === "done" &&
    cycles.length > 0 &&
    failures.every((cycle) => whyMissing([cycle])) &&
    notice("error", `No cycle gave a K. ${whyMissing(failures)}`)
  );
}

function furtherWork(context: Context, analysis: Analysis, view: CycleView): HTMLElement {
  const path = `/v1/analyses/${analysis.id}`;
  const plots = div("plots");
  const show = (study?: Study) =>
    study &&
    fill(plots, ...studyPlots(study).map(plotCard), adviceCard(context.me, analysis, study));
  const simulate = (boundaries: Simulation["settings"]["boundaries"]) => () =>
    runTask(`/v1/specimens/${analysis.specimen_id}/simulations`, {
      analysis_id: analysis.id,
      boundaries,
    } satisfies Schemas["SimulationOrder"]);
  attempt(
    finished<Study>(analysis, `${path}/studies`, "/v1/studies").then(([study]) => show(study)),
  );
  const tools = div(
    "row",
    button("Study this cycle's settings", async () =>
      show(
        await runTask<Study>(`${path}/studies`, {
          cycle: view.cycle?.cycle,
        } satisfies Schemas["StudyOrder"]),
      ),
    ),
    button("Simulate with measured boundaries", simulate("measured")),
    button("Simulate with ideal grips", simulate("ideal")),
  );
  return div("column", may(context.me, "upload") && tools, plots);
}

export const analysisPage: PageMaker = async (context) => {
  const path = `/v1/analyses/${context.id}`;
  let analysis = await get<Analysis>(path);
  const sequence = await get<Sequence>(`/v1/sequences/${analysis.sequence_id}`);
  const name = named((await get<Specimen>(`/v1/specimens/${analysis.specimen_id}`)).name);
  const view = new CycleView(context, analysis, sequence, () => refresh());
  const [top, curves, cycles] = [div("column"), div("plots"), div("card")];
  const open = (cycle: number) => {
    if (!analysis.frame_count) return;
    view.open(cycle);
    view.element.scrollIntoView({ block: "nearest" });
  };
  const law = lawCard(context, path, () => refresh(), analysis);
  const showCycles = cycleTable(cycles, analysis, open);

  const isNew = changeWatch();

  async function load(): Promise<void> {
    analysis = await get<Analysis>(path);
    const tip = chosenTip(context);
    const [machine, loaded, alarms, simulations] = await Promise.all([
      analysis.machine ? items<MachineCycle>(`${path}/machine-cycles?view=summary`) : [],
      loadTest(
        path,
        tip ? `tip ${tip}` : "measured",
        analysis.specimen_id,
        [[analysis, ""]],
        rangeQuery(context),
      ),
      items<Schemas["Alarm"]>(`${path}/alarms`),
      finished<Simulation>(
        analysis,
        `/v1/specimens/${analysis.specimen_id}/simulations`,
        "/v1/simulations",
        ({ settings }) => settings.boundaries,
      ),
    ]);
    Object.assign(sequence, await get<Sequence>(`/v1/sequences/${sequence.id}`));
    // Only a live analysis tells of each cycle; another is asked.
    if (isRunning(analysis) && !analysis.live) setTimeout(() => refresh());
    if (!isNew([analysis, sequence, machine, loaded, alarms, simulations])) return;
    const test: Test = { ...loaded, open };
    fill(
      top,
      ...heading(context, name, analysis, sequence, alarms),
      failureNotice(analysis, test.cycles),
      doubtNotice("The Paris law", test.growth.paris),
    );
    const first = tip ? { ...test, label: "tip 1" } : test;
    const lengths = withMachineLengths(lengthPlot([first]), machine, analysis.frame_count > 0);
    fill(
      curves,
      ...[
        {
          ...lengths,
          series: [
            ...lengths.series,
            ...tipLengths(test.growth, tip),
            ...simulatedLengths(simulations),
          ],
        },
        ratePlot([test]),
        forcePlot([first], simulations),
        ...machinePlots(machine, analysis.machine?.channels ?? []),
      ].map(plotCard),
    );
    law.update(test);
    showCycles(test.cycles);
    view.update(analysis.frame_count ? test.cycles : []);
  }

  const refresh = await keepFresh(
    context.signal,
    load,
    ({ data }) => data.specimen_id === analysis.specimen_id,
  );
  const files = h(
    "details",
    { className: "card" },
    h("summary", {}, "For Excel and MATLAB"),
    div("row", ...officeFiles(analysis.id)),
  );
  return div(
    "page",
    top,
    view.element,
    view.probes.element,
    curves,
    law.element,
    view.corrections.element,
    cycles,
    files,
    furtherWork(context, analysis, view),
  );
};
