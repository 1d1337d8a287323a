// A cycle's tips side by side, and the one whose loops and rates are shown.
import type { Context } from "./context";
import { badge, button, div, hint, number, table } from "./dom";
import { marked } from "./trust";
import type { Cycle, FrameResult } from "./types";

/** Its number, which is kept in the page's address. */
export const chosenTip = ({ query }: Context): number | null => Number(query.get("tip")) || null;

/** The cycle and its frames as if a tip were their first; unchanged if it is, or is not there. */
export function atTip(cycle: Cycle, frames: FrameResult[], chosen: number | null) {
  const tip = cycle.tips.slice(1).find((each) => each.number === chosen);
  if (!tip || !chosen) return { cycle, frames };
  const unmeasured = { K_I: null, K_II: null, cod: [] };
  return {
    cycle: { ...cycle, ...tip, closure_methods: [] } as Cycle,
    frames: frames.map((frame) => ({
      ...frame,
      ...(frame.other_tips?.find((each) => each.number === chosen) ?? unmeasured),
    })),
  };
}

export function tipTable(
  cycle: Cycle,
  chosen: number | null,
  choose: (tip: number | null) => void,
): HTMLElement {
  const branches = cycle.other_paths?.filter((path) => path.is_branch).map((path) => path.number);
  const name = ({ number: own }: Cycle["tips"][0], place: number) =>
    own
      ? Object.assign(
          button(
            `Tip ${own}${branches?.includes(own) ? ", a branch" : ""}`,
            () => choose(own === chosen ? null : own),
            "small",
          ),
          { ariaPressed: String(own === chosen) },
        )
      : `Tip ${place + 1}`;
  return div(
    "column tips",
    table(
      cycle.tips,
      {
        Tip: (tip) => name(tip, cycle.tips.indexOf(tip)),
        "#Length, mm": (tip) => marked(number(tip.crack_length_mm, 5), tip),
        "#ΔK I": (tip) => marked(number(tip.delta_K_I), tip),
        "#ΔK II": (tip) => number(tip.delta_K_II, 2),
        "#Opens at, N": (tip) => number(tip.opening_load_N),
        "#ΔK eff": (tip) => number(tip.delta_K_eff),
        Trust: (tip) => badge(tip.trust),
      },
      "",
    ),
    hint(
      chosen
        ? `Loops, rates and the law are those of tip ${chosen}. Press it again for the test's.`
        : "Press a tip to see its own loops, rates and law.",
    ),
  );
}
