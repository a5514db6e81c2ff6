// What the server sends (stand/reading/model.py and its neighbours), then what the turning modules share.

export type Box = [number, number, number, number];
export type Point = [number, number];
export type Metre = [number, number];
/** A page of the source files, then x and y as shares of it. It outlasts corrections and a new order of pages. */
export type Place = [number, number, number];
export type Tempo = { per_minute: number; beat: number };
export type Size = { width: number; height: number };

/** One playing of one measure. The steps of a plan are its order of play. */
export interface Step {
  measure: number;
  time: number;
  label: string;
  movement: number;
  length: number;
  hold: number;
  metre: Metre;
  beat: number;
  per_minute: number;
  offset: number;
  wait: boolean;
  stated: boolean;
}

export interface Bar {
  index: number;
  number: number | null;
  bars: number;
  place: Place;
  left: number;
  right: number;
  staves: number[];
  frame: [number, number, number, number, number, number];
  /** Missing in a plan that an earlier release stored: use `pageOf`. */
  page?: number;
}

/** A measure, or a part of one, in a line's picture. */
export interface Cell {
  measure: number;
  step: number;
  box: Box;
  part: [number, number];
  source_xs: number[];
  xs: number[];
  staves: { index: number; source_top: number; top: number; bottom: number }[];
}

export interface Line extends Size {
  key: string;
  url: string;
  kind: "music" | "text" | "page";
  space: number;
  page: number;
  cells: Cell[];
  crop: Box | null;
  bands: [number, number][];
  /** Where the player wants a half-page turn to part it. */
  half?: number | null;
  /** The page of the source files that an original page shows, where `page` does not say. */
  source?: number | null;
  /** Set on a plain page in a `PartialPlan`. */
  unread?: boolean;
}

/** A piece laid out for one screen size and view. */
export interface Plan extends Size {
  view: "reflowed" | "pages";
  written: boolean;
  prepared: boolean;
  /** The address of any line that has none of its own, less the line's key. */
  pictures: string;
  lines: Line[];
  steps: Step[];
  bars: Bar[];
  /** In a part they are the main score's, each with its `place` there and a `name`. */
  repeats: { first: number; last: number; taken: boolean; place?: Place | null; name?: string }[];
  /** See shared-bars.js. These two are missing in a plan that an earlier release stored. */
  shared?: number[][];
  warning?: string;
  movements: { title: string; first: number }[];
  /** Missing in a plan that an earlier release stored. */
  cuts?: { first: number; last: number; label: string }[];
  rehearsal_marks?: { name: string; measure: number }[];
  staff_count: number;
  staff_size: number;
  /** Changes when the score is corrected or prepared again. */
  revision: string;
  /** Under which it is in the offline store. */
  name?: string;
  /** Set on a plan from the offline store that was made for another screen, size or revision. */
  isFallback?: boolean;
  /** Set on such a plan if its view, size or order of play is not the one asked for. */
  hasOtherSettings?: boolean;
  partial?: PartialPlan["partial"];
  /** The lines that stay where the plan before had them. */
  kept?: Kept;
  /** On a whole score that still has lines from while it was read: its own plan, which is the one to store. */
  standsFor?: Plan;
}

/** A score that is still being read. It is made on the device, and never stored. */
export interface PartialPlan extends Plan {
  partial: {
    request: Size & Record<string, unknown>;
    /** A line for each page. */
    plain: Line[];
    /** The pages from `first` and before `next` are reflowed. */
    first: number;
    next: number;
    /** Whether their bars are counted from the start of the score. */
    counted: boolean;
  };
}

export interface Kept {
  /** See `packingOf`. */
  packing: string;
  rows: Map<Line, { placement: Placement; height: number }>;
}

export interface Practice {
  tempo: Tempo | null;
  tempos: [Place, Tempo][];
  metre: Metre | null;
  repeats: boolean;
  repeats_off: Place[];
  bookmarks: [Place, string][];
  timing: [Place, number, number][];
  follow_timing: boolean;
}

export interface View {
  view: "reflowed" | "pages";
  turn: "wipe" | "screen" | "scroll";
  written: boolean;
  size: number;
  measures_per_line: number | null;
  lines_per_screen: number | null;
  source_breaks: boolean;
  staves: number[] | null;
  two_up: boolean;
  numbers: boolean;
  lead: number;
  colours: "paper" | "sepia" | "night";
}

export interface Item {
  id: string;
  kind: "piece" | "interval" | "note";
  title: string;
  composer: string;
  seconds: number | null;
  then: "wait" | "pause" | "attacca";
  pause: number;
  entry: string | null;
  practice: Practice;
  cuts: [Place, Place][];
  view: Partial<View> & { metronome?: "silent" | "click" };
  parts?: { name: string; entry: string; staves: number[] | null; practice: Practice }[];
  /** The player's part, once `entry` is its score. */
  part?: string;
  /** The main score, if `entry` is another. */
  follows?: string;
}

export interface Programme {
  title: string;
  set: string | null;
  guest?: boolean;
  items: Item[];
}

export interface Stroke {
  anchor: Place;
  points: Point[];
  /** Of the mark's thickness, from the pen's pressure. */
  weight?: number;
}

export interface Mark {
  id: string;
  kind: "pen" | "highlighter" | "text" | "stamp" | "whiteout";
  colour: string;
  size: number;
  text: string;
  strokes: Stroke[];
  /** Its name; the player's own has none. */
  layer?: string;
  /** A stamp's outlines, in its size about its point. */
  shape?: Point[][];
}

export interface Notes {
  staves: string[];
  measures: { onset: number; duration: number; midi: number; staff: number; tied: boolean }[][];
  /** The measures whose notes are unsure. Missing in what an earlier release stored. */
  doubted?: number[];
  /** False if too much is unsure to follow a player by. Missing in notes that an earlier release stored. */
  followable?: boolean;
}

/** Where plans, pictures and markings come from: the server, or the exported file that the page is part
 * of. */
export interface MusicSource {
  /** True when the plans were made beforehand, so that size and repeats cannot change. */
  fixed: boolean;
  plan(
    item: Item,
    request: Size & Record<string, unknown>,
    allowStored?: boolean,
    background?: boolean,
  ): Promise<Plan>;
  picture(line: Line): Promise<Blob>;
  /** Resolves once every picture is on this device; false if `wanted` gave up first. */
  download(lines: Line[], wanted: () => boolean, progress: (done: number) => void): Promise<boolean>;
  /** Whether a plan and its pictures will outlast this page. */
  isStored(plan: Plan): Promise<boolean>;
  marks(entry: string): Promise<Mark[]>;
  notes(entry: string, allowStored: boolean): Promise<Notes>;
  /** Free the room that old plans take. */
  prune(): Promise<void>;
  outbox: import("./data/outbox.js").Outbox;
}

/** The reader's place, in terms that outlast any change of view. It is stored on the device as it is. */
export interface ReadingPlace {
  /** The measure, unless the score has none. */
  place: Place | null;
  time: number;
  /** Set on a title or a page without music. */
  page: number | null;
  byHand: boolean;
  /** Where on the screen its bar is to be. */
  held?: HeldBar | null;
}

/** Where the bar being read is on the screen, in CSS pixels. */
export interface HeldBar {
  /** The point of the bar that stays in place as the size changes. */
  x: number;
  y: number;
  /** Of the bar's height, above that point. */
  share: number;
  /** How much of the screen above its line shows the music before it. */
  above: number;
  inFirstLine: boolean;
  /** The screen's width and height. */
  screen: string;
}

/** A row, whose picture has the height `within` at the height `y` of the screen when `position` is played. */
export interface Anchor {
  row: number;
  within: number;
  y: number;
  position: Position;
}

/** The lines around one place. Its plan has only their steps and their pages' bars. */
export interface FirstScreen {
  plan: Plan;
  /** Of the whole plan. */
  step_count: number;
  /** The step that was asked for, and its line or the title above it. */
  step: number;
  line: number;
  /** Whether the lines start and end where those of the whole plan do. */
  starts: boolean;
  ends: boolean;
}

/** What changes the size: a pinch holds the bar being read even in the first line, under its title. */
export type Resizing = "pinch" | "button";

/** The first and last step of a passage. */
export type StepRange = { first: number; last: number };

/** A moment of the order of play. */
export interface Position {
  step: number;
  /** The share of the step that is over. */
  part: number;
  /** Counts the times round a loop. */
  pass?: number;
}

/** A reflowed line, or one system's band of a page. Lengths are pixels of the line's picture, and a
 * line's row reaches beyond that to make room for markings. */
export interface Row {
  index: number;
  line: Line;
  top: number;
  bottom: number;
  /** Bands of a page overlap by so much, so that a slanting system is whole by itself. */
  over: number;
  under: number;
  cells: Cell[];
}

/** How far the markings of some lines reach above and below their pictures. */
export type Room = Map<Line, [number, number]>;

/** One measure on one row, each time that it is played. A title or a page without music has one stop
 * with no cell. */
export interface Stop {
  step: number;
  cell: Cell | null;
  visit: number;
  pass: number;
}

/** A run of stops in one row. */
export interface Visit {
  row: Row;
  first: number;
  last: number;
}

/** The rows in written order, and the stops and visits in the order that they are read. */
export interface ReadingOrder {
  rows: Row[];
  stops: Stop[];
  visits: Visit[];
}

/** Where a row's top left corner is on a screen. `screen` is -1 for a row moved away from its own place. */
export interface Placement {
  x: number;
  y: number;
  scale: number;
  screen: number;
}

/** A row at its place on the screen. A list of these is a frame. */
export interface Shown {
  key: string;
  row: Row;
  placement: Placement;
  /** The part between these screen x is seen, while a wipe crosses the row. */
  clip?: [number, number];
}
