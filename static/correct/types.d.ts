// The types of stand/corrections/view.py and edits.py, and the page's own.

export type Point = [number, number];

export interface Measure {
  bar_line: string;
  bars: number;
  clefs: string[];
  octaves: number[];
  keys: number[];
  metre: [number, number] | null;
  length: number | null;
  repeat_start: boolean;
  repeat_end: boolean;
  ending: number[];
  ending_stop: boolean;
  segno: boolean;
  coda: boolean;
  trio: boolean;
  to_coda: boolean;
  fine: boolean;
  jump: string | null;
  fermata: boolean;
  hold: number | null;
  tempo: { per_minute: number; beat: number; guessed?: boolean } | null;
  movement: string | null;
  number: number | null;
  line_break: string | null;
  doubts: string[];
}

/** A stretch of a system: where its two edges meet the top and bottom line of each staff. */
export interface Span {
  opening: Point[];
  closing: Point[];
}

export interface MeasureView extends Span {
  index: number;
  read: Measure;
}

export interface SystemView extends Span {
  outline: Point[];
  space: number;
  measures: MeasureView[];
  doubts: string[];
  cut_moved: boolean;
}

export interface PageView {
  index: number;
  width: number;
  height: number;
  error: string | null;
  systems: SystemView[];
  before: Measure | null;
}

export interface DoubtfulPlace {
  page: number;
  system: number;
  measure: number | null;
  reasons: string[];
}

export interface Correction {
  id: string;
  label: string;
  edits: { page: number }[];
}

export interface PageState {
  page: PageView;
  doubts: DoubtfulPlace[];
  order: string;
  last: Correction | null;
}

/** An edit as the page makes it: its points are still in pixels. */
export interface Edit {
  kind: string;
  at: Point;
  to?: Point | null;
  below?: Point;
  [field: string]: unknown;
}

/** What lies at the point that the player chose. */
export interface PageSelection {
  point: Point;
  system?: SystemView;
  measure?: MeasureView;
  staff: number;
  /** The measure closed by the nearest bar line. */
  closed?: MeasureView;
  /** The system the point is in or under, and the one under that. */
  upper?: SystemView;
  lower?: SystemView;
}

export interface Actions {
  make(label: string, ...edits: Edit[]): void;
  addSystem(corner: Point, opposite: Point): void;
  drawSystem(): void;
  step(by: number): void;
  close(): void;
}
