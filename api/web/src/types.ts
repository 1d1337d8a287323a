// The members of the API's replies that the dashboard reads. openapi.yaml has them all.

export type Value = number | null;
export type Pair = [number, number];

export interface Me {
  lab_id: string;
  lab_name: string;
  role: string;
  token_id: string;
  token_name: string;
}

export interface Specimen {
  id: string;
  name: string;
  external_id: string | null;
  changed_at: string;
  warnings: string[];
  material: Record<string, Value | string> | null;
  geometry: Record<string, Value | string> | null;
  summary: {
    state: string;
    frame_count: number;
    analysis_id: string | null;
    cycle: Value;
    crack_length_mm: Value;
    delta_K_I: Value;
  };
}

export interface Sequence {
  id: string;
  specimen_id: string;
  name: string | null;
  kind: string | null;
  face: string;
  closed: boolean;
  frame_count: number;
  width_px: Value;
  height_px: Value;
  has_crack_lengths: boolean;
  warnings: string[];
  mm_per_px: Value;
  anchor: string | null;
  roi_px: Pair[] | null;
  scale: { from_px: Pair; to_px: Pair; distance_mm: number } | null;
  crack:
    | "auto"
    | null
    | {
        origin_px: Pair | null;
        tip_px: Pair | null;
        origin_mm: Pair | null;
        tip_mm: Pair | null;
        origin_length_mm: Value;
      };
  loading: { max_N: Value; min_N: Value; frequency_Hz: Value } | null;
}

export interface Analysis {
  id: string;
  specimen_id: string;
  sequence_id: string;
  status: string;
  progress: number;
  error: string | null;
  live: boolean;
  stale: boolean;
  reported: boolean;
  created_at: string;
  version: string;
  frame_count: number;
  frames_done: number;
  reference_mode: string | null;
  settings: { dic: { method: string }; fit: { method: string } };
  inputs: {
    specimen: { name: string };
    sequence: { mm_per_px?: Value; scale?: Sequence["scale"] };
  };
}

export interface Gauge {
  behind_tip_mm: Value;
  opening_mm: Value;
}

export interface Frame {
  name: string;
  cycle: Value;
  load_N: Value;
  time_s: Value;
  K_I: Value;
  K_I_sd: Value;
  K_II: Value;
  cod: Gauge[];
  flags: string[];
}

export interface CycleSummary {
  cycle: number;
  high_frame: string;
  load_max_N: Value;
  crack_length_mm: Value;
  crack_length_sd_mm: Value;
  delta_K_I: Value;
  delta_K_I_sd: Value;
  delta_K_II: Value;
  delta_K_nominal: Value;
  delta_K_eff: Value;
  opening_load_N: Value;
  flags: string[];
}

/** A position is under `_px`, or for a field in millimetres under `_mm`. */
export type Placed<Key extends string, T> = { [K in `${Key}_px` | `${Key}_mm`]?: T | null };

export type Tip = Placed<"tip", Pair> & {
  williams: Placed<"outline", Pair[]> | null;
  plastic_zone: Placed<"contour", Pair[]> | null;
};

export type Cycle = CycleSummary &
  Placed<"crack_path", Pair[]> & {
    tips: Tip[];
    cod: Gauge[];
    error: string | null;
    closure_methods: { method: string; signal: string; opening_load_N: Value }[];
  };

export interface Growth {
  points: {
    cycle: number;
    crack_length_mm: number;
    da_dN_mm: Value;
    delta_K: Value;
    from_cycle: number;
    to_cycle: number;
  }[];
  paris: {
    C_mm: Value;
    m: Value;
    m_interval: Pair | null;
    delta_K_range: Pair | null;
    driving_force: string;
    flags: string[];
  };
}

export interface Simulation {
  id: string;
  status: string;
  settings: { boundaries: string };
  points: { crack_length_mm: Value; delta_K: Value }[];
}

export interface Study {
  id: string;
  status: string;
  cycle: number;
  delta_K_nominal: Value;
  recommended: object | null;
  rows: { parameter: string; value: number; delta_K_I: Value; delta_K_I_sd: Value }[];
}

export interface LabEvent {
  type: string;
  subject_id: string;
  data: { specimen_id?: string; cycle?: number; kind?: string; value?: number; threshold?: number };
}
