/** A component, as the server sends it. */
interface Tree {
  namespace: string;
  type: string;
  props: { children?: (Tree | string)[]; [name: string]: any };
}
type Regions = Record<string, Tree>;
type State = Record<string, string>;
type Edits = Record<string, string | null>;
/** A figure, trace, axis, shape or annotation, in plotly's own keys. */
type Part = Record<string, any>;

/** The server's answer to a request for the page. */
interface Reply {
  changes: Edits;
  regions: Regions;
  uncached: Regions;
  waiting: boolean;
  /** The name in the model's file, and whether a new `model` is the open one, changed. */
  title: string;
  revised: boolean;
}

interface Window {
  Plotly?: {
    newPlot(plot: Element, ...parts: Part[]): Promise<unknown>;
    react(plot: Element, figure: Part): Promise<unknown>;
    purge(plot: Element): void;
  };
  dash_clientside: { vitalRates: object; callback_context: Part; set_props(id: unknown, props: Part): void };
  /** What the classic scripts share. */
  vitalRates: {
    page: {
      request(view?: string | null): { version: number; good: State; edits: Edits };
      accept(reply: Reply, asked: { version: number; edits: Edits }): void;
      edit(changes: Edits, kind?: string): void;
      pending(key: string): string | null | undefined;
    };
    regions: {
      trees: Regions;
      show(regions: Regions, inUse: (id: { key: string; kind: string }) => boolean): void;
      isEdit(id: object, value: unknown): boolean;
    };
    address: { isPrivate(key: string): boolean; link(): string };
  };
}
