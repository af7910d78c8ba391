// What the scripts find in the page, beside the shapes of shapes.d.ts.

declare const HUB: Site;
declare const Plotly: {
  react(id: string, traces: object[], layout: object, options?: object): void;
};

interface Observation { day: string; value: number }
// A panel's observations as they are now, and as teams knew them if the hub kept a version that old.
interface Observations { now: Observation[]; known: Observation[] | null }
// A model's row of a ScoreTable. A missing score is null.
interface ScoreRow { model: string; scores: Record<string, number | null> }
interface ListOption { value: string; text: string }
interface DropDown { id: string; title: string; options: ListOption[]; current: string; onChoose(value: string): void }
