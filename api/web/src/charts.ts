// What each plot shows.
import { number } from "./dom";
import type { Plot, Series } from "./plot";
import { doubtsOf, whyMissing } from "./trust";
import type { Cycle, CycleSummary, FrameResult, Growth, Schemas, Simulation, Study } from "./types";

const K = "MPa√m";

/** What one analysis of one view gave. `readings` are those of its table of lengths. */
export interface View {
  name: string;
  cycles: CycleSummary[];
  readings: Schemas["CrackLength"][];
}

/** One analysis's or specimen's results, for plots that can hold several. */
export interface Test {
  label: string;
  cycles: CycleSummary[];
  views: View[];
  growth: Growth;
  overloads: Schemas["Overload"][];
  open: (cycle: number, analysisId?: string) => void;
}

/** Each view has a line of its own, as two faces differ. A view is named if there are several. */
const viewsOf = (tests: Test[]) =>
  tests.flatMap((test) =>
    test.views.map((view) => ({
      ...view,
      label:
        test.views.length < 2
          ? test.label
          : tests.length < 2
            ? view.name
            : `${test.label}, ${view.name}`,
      open: (cycle: CycleSummary) => () => test.open(cycle.cycle, cycle.analysis_id),
    })),
  );

function lengthSeries({ label, cycles, readings, open }: ReturnType<typeof viewsOf>[0]): Series[] {
  const measured = cycles.map((c) => ({
    x: c.cycle,
    y: c.crack_length_mm,
    sd: c.crack_length_sd_mm,
    doubts: doubtsOf(c),
    open: open(c),
  }));
  const tabled = readings.map((row) => ({ x: row.cycle, y: row.crack_length_mm }));
  return [
    { label, dots: measured },
    { label: `${label}, table`, dots: tabled },
  ].filter(({ dots }) => dots.some(({ y }) => y !== null));
}

/** The lengths in one tip's own curve of rates. */
export const tipLengths = ({ points }: Growth, tip: number | null): Series[] =>
  tip
    ? [
        {
          label: `tip ${tip}, at its rates`,
          colour: 2,
          dots: points.map((p) => ({ x: p.cycle, y: p.crack_length_mm, doubts: doubtsOf(p) })),
        },
      ]
    : [];

/** A simulation counts its cycles from the test's `start_cycle`. */
export const simulatedLengths = (simulations: Simulation[]): Series[] =>
  simulations.map(({ settings, points = [], comparison }, i) => ({
    label: `simulated, ${settings.boundaries} boundaries`,
    colour: 3 + i,
    style: "line",
    dots: points.map((p) => ({
      x: p.cycle === null ? null : p.cycle + (comparison?.start_cycle ?? 0),
      y: p.crack_length_mm,
      doubts: doubtsOf(p),
    })),
  }));

/** What the flags say of a missing result; with no cycles, there has been no analysis of frames. */
function lacking(what: string, tests: Test[], otherwise: string): string {
  const cycles = tests.flatMap((test) => test.cycles);
  return `No ${what}. ${whyMissing(cycles) || otherwise}`;
}

export const lengthPlot = (tests: Test[]): Plot => ({
  title: "Crack length",
  x: "Cycle",
  y: "Length, mm",
  series: viewsOf(tests).flatMap(lengthSeries),
  marks: tests.flatMap((test) =>
    test.overloads.flatMap(({ cycle, ratio }) =>
      cycle === null ? [] : [{ x: cycle, label: `overload ×${number(ratio, 3)}` }],
    ),
  ),
  empty: lacking(
    "crack length",
    tests,
    "It comes from an analysis of frames, or of a table of lengths.",
  ),
});

function rateSeries(test: Test, colour: number): Series[] {
  const { points, paris } = test.growth;
  const { C_mm, m, m_interval } = paris;
  const law = (paris.delta_K_range ?? []).map((x) => ({ x, y: C_mm && m && C_mm * x ** m }));
  const doubts = doubtsOf(paris);
  const spread = m && m_interval ? ` ± ${number(m_interval[1] - m, 2)}` : "";
  return [
    {
      label: `${test.label} (${paris.driving_force} ΔK)`,
      colour,
      style: "dots",
      dots: points.map(({ delta_K, da_dN_mm, to_cycle, trust, flags }) => ({
        x: delta_K,
        y: da_dN_mm,
        doubts: doubtsOf({ trust, flags }),
        open: test.cycles.length && to_cycle !== null ? () => test.open(to_cycle) : undefined,
      })),
    },
    {
      label: `Paris, m = ${number(m, 3)}${spread}, C = ${number(C_mm)}${doubts.length ? " (doubtful)" : ""}`,
      colour,
      style: doubts.length ? "dashed" : "line",
      dots: law,
      doubts,
    },
  ];
}

export const ratePlot = (tests: Test[]): Plot => ({
  title: "Growth rate",
  x: `ΔK, ${K}`,
  y: "da/dN, mm/cycle",
  log: true,
  series: tests.flatMap(rateSeries),
  empty: `No rates. ${whyMissing(tests.map(({ growth }) => growth)) || "They need two crack lengths at counted cycles, and a ΔK."}`,
});

export function forcePlot(tests: Test[], simulations: Simulation[] = []): Plot {
  const views = viewsOf(tests);
  const alone = views.length === 1;
  const of = (test: (typeof views)[0], key: "delta_K_I" | "delta_K_nominal" | "delta_K_eff") =>
    test.cycles.map((c) => ({
      x: c.crack_length_mm,
      y: c[key],
      sd: key === "delta_K_I" ? c.delta_K_I_sd : null,
      doubts: key === "delta_K_nominal" ? [] : doubtsOf(c),
      open: test.open(c),
    }));
  const series = views.flatMap((test, i): Series[] => [
    { label: alone ? "measured ± 2 sd" : test.label, colour: i, dots: of(test, "delta_K_I") },
    {
      label: alone ? "handbook" : `${test.label}, handbook`,
      colour: alone ? 1 : i,
      style: "dashed",
      dots: of(test, "delta_K_nominal"),
    },
    { label: "effective", colour: 2, style: "dots", dots: alone ? of(test, "delta_K_eff") : [] },
  ]);
  const simulated = simulations.map(
    (s, i): Series => ({
      label: `simulated, ${s.settings.boundaries} boundaries`,
      colour: 3 + i,
      style: "line",
      dots: (s.points ?? []).map((p) => ({
        x: p.crack_length_mm,
        y: p.delta_K,
        doubts: doubtsOf(p),
      })),
    }),
  );
  return {
    title: "ΔK against length",
    x: "Length, mm",
    y: `ΔK, ${K}`,
    series: [...series, ...simulated],
    empty: lacking(
      "measured ΔK",
      tests,
      "It comes from an analysis of frames, and is drawn once they give a length.",
    ),
  };
}

export function loadPlot(frames: FrameResult[], open: (name: string) => void): Plot {
  const loaded = frames.some((frame) => frame.load_N !== null);
  const dots = (key: "K_I" | "K_II") =>
    frames.map((f, i) => ({
      x: loaded ? f.load_N : i + 1,
      y: f[key],
      sd: key === "K_I" ? f.K_I_sd : null,
      doubts: doubtsOf(f),
      open: () => open(f.name),
    }));
  return {
    title: "K against load",
    x: loaded ? "Load, N" : "Frame",
    y: `Change in K, ${K}`,
    series: [
      { label: "K_I ± 2 sd", dots: dots("K_I") },
      { label: "K_II", dots: dots("K_II") },
    ],
    empty: `No K. ${whyMissing(frames)}`,
  };
}

export function loopPlot(frames: FrameResult[], cycle: Cycle, open: (name: string) => void): Plot {
  const series = (cycle.cod.length ? cycle.cod : (frames[0]?.cod ?? [])).map((gauge, i) => ({
    label: `${number(gauge.behind_tip_mm, 2)} mm behind the tip`,
    dots: frames.map((f) => {
      const mm = f.cod[i]?.opening_mm ?? null;
      return { x: f.load_N, y: mm && 1000 * mm, doubts: doubtsOf(f), open: () => open(f.name) };
    }),
  }));
  const marks = cycle.closure_methods.flatMap(({ method, signal, opening_load_N: x }) =>
    (signal === "K" || method === "tip") && x !== null
      ? [{ x, label: `${method.replaceAll("_", " ")}: ${number(x)} N` }]
      : [],
  );
  if (!marks.length && cycle.opening_load_N)
    marks.push({ x: cycle.opening_load_N, label: `opens: ${number(cycle.opening_load_N)} N` });
  return {
    title: "Load-COD loop",
    x: "Load, N",
    y: "Opening, µm",
    series,
    marks,
    empty: "A loop needs frames with loads, and an open crack.",
  };
}

export function contactPlot({ contact = [] }: Cycle): Plot {
  const dots = contact.map(({ load_N: x, length_mm: y }) => ({ x, y }));
  return {
    title: "Contact against load",
    x: "Load, N",
    y: "Length in contact, mm",
    series: [{ label: "On rising load", dots }],
    empty: "The crack's faces were not seen to touch.",
  };
}

export function studyPlots({ rows = [], delta_K_nominal = null }: Study): Plot[] {
  return [...new Set(rows.map((row) => row.parameter))].map((parameter) => {
    const dots = rows
      .filter((row) => row.parameter === parameter)
      .map((row) => ({
        x: row.value,
        y: row.delta_K_I,
        sd: row.delta_K_I_sd,
        doubts: doubtsOf(row),
      }));
    const nominal = dots.map(({ x }) => ({ x, y: delta_K_nominal }));
    return {
      title: `Study: ${parameter}`,
      x: parameter,
      y: `ΔK, ${K}`,
      series: [
        { label: "measured ± 2 sd", dots },
        { label: "handbook", style: "dashed", dots: nominal },
      ],
      empty: "No value of this setting gave a K.",
    };
  });
}
