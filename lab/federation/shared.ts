// JupyterLab's own copies of its packages. The build turns each import of one into a call of `sharedModule`.

interface Offer {
  readonly loaded?: unknown;
  get(): Promise<() => unknown> | (() => unknown);
}

/** Module federation's share scope: what is on offer, by package and version. */
export type ShareScope = Readonly<Record<string, Readonly<Record<string, Offer>> | undefined>>;

const PACKAGES = [
  "@codemirror/language",
  "@codemirror/state",
  "@codemirror/view",
  "@jupyterlab/application",
  "@jupyterlab/apputils",
  "@jupyterlab/cells",
  "@jupyterlab/codemirror",
  "@jupyterlab/notebook",
  "@jupyterlab/services",
  "@jupyterlab/ui-components",
  "@lezer/common",
  "@lumino/coreutils",
  "@lumino/signaling",
  "@lumino/widgets",
];

const modules = new Map<string, unknown>();

/** Takes the version that is in use already, or else the highest, as webpack does for a singleton. */
export async function loadShared(scope: ShareScope): Promise<void> {
  const load = async (name: string) => {
    const offers = Object.entries(scope[name] ?? {})
      .sort(([a], [b]) => b.localeCompare(a, "en", { numeric: true }))
      .map(([, offer]) => offer);
    const offer = offers.find(({ loaded }) => loaded) ?? offers[0];
    if (!offer) throw new Error(`cellflow needs JupyterLab 4 or Notebook 7: ${name} is missing.`);
    modules.set(name, (await offer.get())());
  };
  await Promise.all(PACKAGES.map(load));
}

export function sharedModule(name: string): unknown {
  if (!modules.has(name)) throw new Error(`Add ${name} to the list in lab/federation/shared.ts.`);
  return modules.get(name);
}
