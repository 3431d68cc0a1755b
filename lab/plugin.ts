import type { Extension } from "@codemirror/state";
import { ILayoutRestorer, type JupyterFrontEnd, type JupyterFrontEndPlugin } from "@jupyterlab/application";
import { ICommandPalette } from "@jupyterlab/apputils";
import { IEditorLanguageRegistry } from "@jupyterlab/codemirror";
import { INotebookTracker, NotebookActions, type NotebookPanel } from "@jupyterlab/notebook";
import { addCommands, Command } from "./commands.js";
import { element } from "./dom.js";
import { Highlighting } from "./notebook/highlighting.js";
import { cellLanguage } from "./notebook/language.js";
import { Marks } from "./notebook/marks.js";
import { PageToolbar } from "./notebook/toolbar.js";
import type { Page } from "./page/page.js";
import { Pages } from "./page/pages.js";
import { FlowPanel } from "./panel/panel.js";
import icons from "./style/icons.css";
import notebook from "./style/notebook.css";
import panel from "./style/panel.css";

function activate(
  app: JupyterFrontEnd,
  tracker: INotebookTracker,
  languages: IEditorLanguageRegistry,
  palette: ICommandPalette | null,
  restorer: ILayoutRestorer | null,
): void {
  document.head.append(element("style", {}, icons, notebook, panel));
  const pages = new Pages();
  const flowPanel = new FlowPanel();
  app.shell.add(flowPanel, "right", { rank: 50 });
  restorer?.add(flowPanel, flowPanel.id);
  addCommands(app, () => pages.of(tracker.currentWidget), flowPanel.id);
  for (const command of Object.values(Command)) palette?.addItem({ command, category: "cellflow" });

  let language: Promise<Extension> | undefined;
  const loadLanguage = async () => {
    const support = (await languages.getLanguage("TypeScript"))?.support;
    return support ? cellLanguage(support.language) : [];
  };
  const decorate = (view: NotebookPanel, page: Page) => {
    const toolbar = new PageToolbar(page, () => void app.commands.execute(Command.graph));
    if (!view.toolbar.insertAfter("cellType", "cellflow", toolbar)) view.toolbar.addItem("cellflow", toolbar);
    return [
      toolbar,
      new Marks(view.content, page.link),
      new Highlighting(view.content, (language ??= loadLanguage())),
    ];
  };

  const decorations = new WeakMap<NotebookPanel, { dispose(): void }[]>();
  const followCurrent = () => flowPanel.follow(tracker.currentWidget, pages.of(tracker.currentWidget));
  pages.changed.connect((_, view) => {
    const page = pages.of(view);
    for (const part of decorations.get(view) ?? []) part.dispose();
    decorations.set(view, page ? decorate(view, page) : []);
    followCurrent();
  });
  tracker.currentChanged.connect(followCurrent);
  tracker.widgetAdded.connect((_, view) => pages.follow(view));
  tracker.forEach((view) => pages.follow(view));
  // This comes just before the execute request is sent.
  NotebookActions.executionScheduled.connect((_, { notebook }) =>
    pages.of(notebook.parent as NotebookPanel | null)?.link.flush(),
  );
}

export default {
  id: "cellflow:plugin",
  description: "Page order, stale marks, Update and the graph, for notebooks with the cellflow kernel.",
  autoStart: true,
  requires: [INotebookTracker, IEditorLanguageRegistry],
  optional: [ICommandPalette, ILayoutRestorer],
  activate,
} satisfies JupyterFrontEndPlugin<void>;
