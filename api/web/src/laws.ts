// Growth laws and rates as numbers, and the choice of the rates that a law is fitted to.
import { tryAgain } from "./again";
import type { Test } from "./charts";
import { type Context, download, may, remember } from "./context";
import {
  badge,
  button,
  type Child,
  card,
  div,
  fill,
  form,
  h,
  hint,
  labelled,
  number,
  numberIn,
  numberInput,
  select,
  table,
} from "./dom";
import { chosenTip } from "./tips";
import { flagChips, marked } from "./trust";
import type { Analysis, Growth, Schemas } from "./types";

type Fit = Schemas["LawFit"];

const RATE_ROWS = 200;
const RATES = { "": "as analysed", false: "all", true: "valid only" };

/** What the user chose in place of the analyses' settings. It is kept in the page's address. */
export function chosenRange({ query }: Context): Schemas["GrowthSettings"] {
  const bounds = ["min_delta_K", "max_delta_K"].flatMap((key) =>
    Number(query.get(key)) > 0 ? [[key, Number(query.get(key))]] : [],
  );
  const valid = query.get("valid_only");
  return { ...Object.fromEntries(bounds), ...(valid && { valid_only: valid === "true" }) };
}

export const rangeQuery = (context: Context): string =>
  Object.entries({
    ...chosenRange(context),
    ...(chosenTip(context) && { tip: chosenTip(context) }),
  })
    .map(([key, value]) => `${key}=${encodeURIComponent(String(value))}`)
    .join("&");

export function rangeForm(context: Context, changed: () => void, ...more: Child[]): HTMLElement {
  const { min_delta_K, max_delta_K, valid_only } = chosenRange(context);
  const least = numberInput(min_delta_K, "min_delta_K");
  const most = numberInput(max_delta_K, "max_delta_K");
  const rates = select(RATES, String(valid_only), "valid_only");
  least.placeholder = most.placeholder = "as analysed";
  const apply = () => {
    const [low, high] = [numberIn(least), numberIn(most)];
    if ((low ?? 1) <= 0 || (high ?? Infinity) <= (low ?? 0))
      throw new Error("Give a range of ΔK that starts above 0, and ends above its start.");
    remember(context, {
      min_delta_K: String(low ?? ""),
      max_delta_K: String(high ?? ""),
      valid_only: rates.value,
    });
    changed();
  };
  return form(
    "Fit the law",
    apply,
    ...more,
    labelled("From ΔK, MPa√m", least),
    labelled("To ΔK, MPa√m", most),
    labelled("Rates", rates),
  );
}

export const between = (pair: (number | null)[] | null, digits = 4): string =>
  pair ? pair.map((end) => number(end, digits)).join(" to ") : "–";

const withInterval = (value: number | null, interval: number[] | null, fit: Fit, digits: number) =>
  div(
    "",
    marked(number(value, digits), fit),
    interval && h("small", { className: "hint" }, between(interval, digits)),
  );

export const lawTable = (laws: { label: string; fit: Fit }[]): HTMLElement =>
  table(
    laws,
    {
      ...(laws.length > 1 && { Test: ({ label }) => div("name", label) }),
      "#C, mm/cycle": ({ fit }) => withInterval(fit.C_mm, fit.C_mm_interval, fit, 5),
      "#m": ({ fit }) => withInterval(fit.m, fit.m_interval, fit, 4),
      "#ΔK, MPa√m": ({ fit }) => between(fit.delta_K_range, 3),
      Of: ({ fit }) => `${fit.driving_force.replaceAll("_", " ")} ΔK`,
      "#R": ({ fit }) =>
        [...new Set(fit.load_ratio_range?.map((end) => end.toFixed(2)))].join(" to ") || "–",
      "#Rates": ({ fit }) => number(fit.point_count),
      "#r²": ({ fit }) => number(fit.r_squared),
      Trust: ({ fit }) => div("chips", badge(fit.trust), flagChips(fit.flags)),
    },
    "",
  );

export const LAW_UNITS = "ΔK is in MPa√m. Under each constant is its 95 % interval.";

const rateTable = (points: Growth["points"]): HTMLElement =>
  table(
    points,
    {
      "#Cycle": (p) => number(p.cycle),
      "#Length, mm": (p) => number(p.crack_length_mm, 5),
      "#ΔK, MPa√m": (p) => number(p.delta_K),
      "#da/dN, mm/cycle": (p) => marked(p.da_dN_mm?.toExponential(3) ?? "–", p),
      "#R": (p) => number(p.load_ratio, 2),
      Trust: (p) => div("chips", badge(p.trust), flagChips(p.flags)),
    },
    "",
  );

/** One test's law and rates. `path` is its analysis's or its specimen's. */
export function lawCard(context: Context, path: string, changed: () => void, analysis?: Analysis) {
  const [law, rates] = [div("column"), div("column rates")];
  const details = h("details", {}, h("summary", {}, "The rates"), rates);
  const element = card("Paris law", law, rangeForm(context, changed), details);
  let points: Growth["points"] = [];
  const showRates = () =>
    fill(
      rates,
      div(
        "row",
        download("Rates as CSV", `${path}/growth?format=csv&${rangeQuery(context)}`, "growth.csv"),
        points.length > RATE_ROWS &&
          hint(`These are the last ${RATE_ROWS}; the file has all ${number(points.length)}.`),
      ),
      details.open && rateTable(points.slice(-RATE_ROWS)),
    );
  details.ontoggle = showRates;
  const update = ({ growth }: Test) => {
    const { delta_K_th, delta_K_th_interval } = growth.threshold;
    const range = chosenRange(context);
    points = growth.points;
    element.hidden = !points.length;
    fill(
      law,
      lawTable([{ label: "", fit: growth.paris }]),
      hint(`da/dN = C ΔKᵐ. ${LAW_UNITS}`),
      delta_K_th !== null &&
        h(
          "p",
          {},
          "Threshold: ",
          marked(number(delta_K_th), growth.threshold),
          ` MPa√m (${between(delta_K_th_interval)})`,
        ),
      Object.keys(range).length > 0 &&
        div(
          "row",
          badge("preview"),
          hint("The report keeps the range that was analysed."),
          analysis &&
            may(context.me, "upload") &&
            button("Analyse with this range", () => tryAgain(analysis, { growth: range })),
        ),
    );
    showRates();
  };
  return { element, update };
}
