// scripts/refresh.py writes this from hubcheck/dashboard/shapes.py, which explains each field.

interface PageNote {
  kind: string;
  count: number | null;
  names: Array<string>;
  text: Record<string, string>;
}

interface SubjectCell {
  cell: string | null;
  name: string;
}

interface Subject {
  name: string;
  is_target: boolean;
  cells: Array<SubjectCell>;
}

interface ChartPanel {
  cells: Record<string, string | null>;
  title: string;
  unit: string;
  target_number: number;
  round_numbers: Array<number>;
}

interface ChartedRound {
  id: string;
  day: string;
  cutoff: string;
}

interface Observed {
  days: Array<string>;
  values: Array<number | null>;
}

interface Fan {
  is_mean: boolean;
  days: Array<string | null>;
  middle: Array<number | null>;
  lower: Record<string, Array<number | null>>;
  upper: Record<string, Array<number | null>>;
}

interface ChanceStep {
  day: string;
  categories: Array<string>;
  truth: string | null;
  chances: Record<string, Array<number | null>>;
}

interface Known {
  last_day: string;
  revised: Record<string, number | null>;
}

interface PanelForecasts {
  models: Array<string>;
  fans: Record<string, Fan>;
  steps: Array<ChanceStep>;
  is_cumulative: boolean;
  known: Known | null;
  others_part: string;
}

interface RoundPart {
  panels: Record<string, PanelForecasts>;
}

interface ScoreTable {
  models: Array<string>;
  scores: Record<string, Array<number | string | null>>;
}

interface ScoreGroup {
  cell: string;
  table: ScoreTable;
}

interface Standings {
  horizon: string;
  table: ScoreTable;
  unrivalled: Array<string>;
  by_round: Array<ScoreGroup>;
}

interface Board {
  baseline: string | null;
  stands_in: boolean;
  rounds: Array<string>;
  unfinished_rounds: Array<string>;
  places: Record<string, Array<string | null>>;
  standings: Array<Standings>;
  splits: Record<string, Array<ScoreGroup>>;
  notes: Array<PageNote>;
}

interface BoardChoice {
  id: string;
  last_rounds: number | null;
  set: string | null;
  part: string;
  real_time_part: string | null;
}

interface TargetContest {
  target: Record<string, string | null>;
  output_type: string;
  metrics: Array<string>;
  choices: Array<BoardChoice>;
  notes: Array<PageNote>;
}

interface ModelInfo {
  model_id: string;
  is_member: boolean;
  is_own: boolean;
  about: Record<string, string>;
}

interface SentFile {
  model: string;
  round_id: string;
  timing: string;
  is_valid: boolean;
  merged_at: string | null;
  folder: string | null;
}

interface OfferedFile {
  file: string;
  about: string;
}

interface OpenRound {
  id: string;
  deadline: string;
  closes_at: string;
  path: string;
  blank_csv: string | null;
  workbooks: Record<string, string>;
}

interface Site {
  name: string;
  built: string;
  build: string;
  lang: string;
  texts: Record<string, Record<string, string>>;
  labels: Record<string, Record<string, string>>;
  introduction: Record<string, string>;
  disclaimer: Record<string, string>;
  subjects: Array<Subject>;
  horizon: string | null;
  intervals: Array<string>;
  rounds: Array<ChartedRound>;
  panels: Array<ChartPanel>;
  first_panel: number;
  contests: Array<TargetContest>;
  models: Array<ModelInfo>;
  ensemble: string;
  baseline: string;
  sent_rounds: Array<string>;
  files: Array<SentFile>;
  downloads: Array<OfferedFile>;
  open_round: OpenRound | null;
  notes: Array<PageNote>;
  general_notes: Array<PageNote>;
}
