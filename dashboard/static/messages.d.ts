// The messages between the page and the server. A test checks real ones against these types.

export type Value = string | number | boolean
/** For a setting's name, its value. */
export type Values = Record<string, Value>
export type Span = [number, number]

/** What the page knows before its first request: see server/app.py. */
export interface Site {
  /** Of links. */
  format: number
  /** How many plots a picture can have. */
  figures: number
  pages: SitePage[]
  /** A handout has none. */
  contents?: {title: string; entries: Entry[]}[]
  /** In a handout: replies are recorded, so nothing can be zoomed or hidden. */
  recorded?: boolean
  /** In a handout: where to open if the address names no page, and a tour to start. */
  start?: {page: string; view: string; values: Values; pin?: {view: string; values: Values} | null}
  tour?: Tour
}

/** One subject in the contents. Its picture has the name of its tour's file. */
export interface Entry {
  name: string
  tour: string
  views: [address: string, title: string][]
  lesson: [number: number, name: string, title: string]
}

export interface SitePage {
  slug: string
  title: string
  views: [slug: string, title: string][]
  lessons: [name: string, title: string][]
}

/** The visitor's zoom on one plot, in the axes' units, and the legend's entries that are switched off. */
export interface Lens {
  x?: Span
  y?: Span
  hidden?: string[]
}

/** A card that a tour's step shows, by its title or its position from 1. */
export interface Focus {
  plot: string | number
  lines?: string[]
  x?: Span
  y?: Span
  /** What stays covered until Reveal: the whole card, or the lines with these labels. */
  answer?: boolean | string[]
}

/** Each field is described in live/job.py. */
export interface Request {
  id: number
  page: string
  view: string
  values: Values
  pin: Values | null
  held: Values | null
  look: {dark: boolean; projector: boolean}
  link: string | null
  kept: string[]
  lenses: Record<string, Lens>
  focus: Focus[]
  jump: boolean
}

/** Written by live/reply.py and live/screen.py. A request may get many, of which the last is `done`. */
export interface Reply {
  id: number
  page: string
  view: string
  notices: string[]
  progress: Progress | null
  done: boolean
  /** The value of every control. */
  settings?: Values
  /** The request's choices as the server read them: bad ones are mended, and an old link's brought up to date. */
  chosen?: {values: Values; pin: Values | null}
  controls?: Spec[]
  picture?: Picture
  pinned?: Pinned | null
  /** For each plot that is shown, what changes in its figure. */
  figures?: Change[][]
}

export type Change = [part: string, property: string, value: unknown]

export interface Progress {
  text: string
  share?: number | null
  /** The picture is whole without this work, as it is while its answer is checked. */
  optional?: boolean
}

export interface Picture {
  headline: string
  tone: "good" | "neutral" | "warning" | "failed"
  cards: Card[]
  /** For a slider, a value to mark and its caption. For an editor, a line and what is wrong with it. */
  marks: Record<string, [number, string]>
  /** For a player, its last position. */
  lengths: Record<string, number>
  /** For a slider, where a button's work has moved it. */
  moves: Record<string, number>
  script: string
  equations: boolean
  /** Settings that would improve the answer, for a button beside the headline. */
  cure?: {label: string; values: Values} | null
}

export interface Pinned {
  differs: string
  headline: string
  /** The titles of the plots that show the pinned result, and of those that cannot. */
  drawn: string[]
  undrawn: string[]
}

interface CardWords {
  title: string
  tag: string
  hint: string
  wide: boolean
}

export interface PlotCard extends CardWords {
  kind: "plot"
  legend: LegendEntry[]
  /** The settings that a click sets to the pointer's x and y. */
  picks: [string, string] | null
  axes: [Axis, Axis]
}

export interface Axis {
  label: string
  log: boolean
}

export interface LegendEntry {
  label: string
  /** SVG shapes, `width` wide and 12 high. */
  swatch: string
  width: number
  /** Null for an entry that cannot be switched off, such as a colour scale. */
  shown: boolean | null
}

export interface TableCard extends CardWords {
  kind: "table"
  head: string[]
  rows: string[][]
  numeric: boolean[]
}

export interface NoteCard extends CardWords {
  kind: "note" | "blank"
  text: string
}

/** A card that is not shown, because a tour has others in focus. */
export interface AsideCard extends CardWords {
  kind: "aside"
}

export type Card = PlotCard | TableCard | NoteCard | AsideCard

/** The controls, as live/controls.py describes them. */
interface ControlSpec {
  name: string
  label: string
  place: "side" | "more" | "hidden" | number
  help: string
  resets: string[]
  default: Value | null
  /** In a handout: the value is shown, but cannot be changed. */
  locked?: boolean
}

export interface SliderSpec extends ControlSpec {
  kind: "slider"
  low: number
  high: number
  step: number | null
  symbol: string
  log: boolean
  whole: boolean
  /** In a handout: the only values that were recorded, in rising order. */
  stops?: number[]
}

export interface PlayerSpec extends ControlSpec {
  kind: "player"
  seconds: number
}

export interface MenuSpec extends ControlSpec {
  kind: "menu" | "buttons"
  options: [value: string, label: string][]
}

export interface SwitchSpec extends ControlSpec {
  kind: "switch"
}

export interface EditorSpec extends ControlSpec {
  kind: "editor"
  longest: number
  accept: string
  /** Several files can be uploaded at once. */
  several: boolean
}

export interface UploadSpec extends Omit<EditorSpec, "kind"> {
  kind: "upload"
  /** The label while it holds a file. */
  filled: string
}

export interface ChecklistSpec extends Omit<MenuSpec, "kind"> {
  kind: "checklist"
}

export interface ButtonSpec extends ControlSpec {
  kind: "button"
}

export interface PresetsSpec extends Pick<ControlSpec, "name" | "label" | "place" | "locked"> {
  kind: "presets"
  options: [name: string, values: Values][]
  chosen: string
}

export type SettingSpec =
  SliderSpec | PlayerSpec | MenuSpec | SwitchSpec | EditorSpec | UploadSpec | ChecklistSpec | ButtonSpec
export type Spec = SettingSpec | PresetsSpec

type Column = (number | null)[]

/** One named series of a plot, in the axes' units: see plots/series.py. */
export interface Series {
  name: string
  colour: string
  kind: string
  x: Column
  y: Column
  low?: Column
  high?: Column
  until?: Column
  dx?: Column
  dy?: Column
  value?: Column
  /** The names of a heatmap's values 0, 1, 2, …, if they have names. */
  categories: string[]
}

export interface TourPlace {
  page: string
  view: string
  values: Values
  pin: Values | null
  jump: boolean
}

export interface Tour {
  /** Without its ending. A tour that the visitor has opened has none. */
  file?: string
  title: string
  steps: {question: string; explanation: string; focus: Focus[]; before: TourPlace; after: TourPlace}[]
}

/** For each of server/services.py's questions, its argument and its answer. Files go in base 64. */
export interface Services {
  csv: [position: number, text: string]
  series: [position: number, series: Series[]]
  upload: [upload: {control: string; files: [name: string, data: string][]}, text: string]
  equations: [nothing: null, mathml: string]
  /** See server/handouts/service.py. */
  handout: [question: {vary: string[]; part?: number}, answer: any]
  lesson: [name: string, notebook: string]
  tours: [nothing: null, tours: Tour[]]
  tour: [file: string, tour: Tour]
}

export interface Server {
  request(request: Request): void
  ask<Name extends keyof Services>(name: Name, argument: Services[Name][0]): Promise<Services[Name][1]>
}
