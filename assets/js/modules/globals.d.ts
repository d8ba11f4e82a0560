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

interface Window {
  /** What the classic scripts share. */
  vitalRates: {
    page: {
      request(): { good: State; edits: Edits };
      edit(changes: Edits, kind?: string): void;
      pending(key: string): string | null | undefined;
    };
    regions: { trees: Regions };
    address: { isPrivate(key: string): boolean };
  };
}
