import { messageOf } from "../base/errors.js";
import type { FlowNode } from "../graph/node.js";
import type { LifecycleHooks } from "../runtime/adapter.js";

interface Span {
  setAttributes(attributes: Record<string, string | string[]>): unknown;
  setStatus(status: { code: number; message?: string }): unknown;
  recordException(exception: Error | string): void;
  end(): void;
}

/** The part of `@opentelemetry/api` that is used, so that cellflow need not depend on it. */
interface OpenTelemetry<Context, OwnSpan extends Span> {
  readonly context: { active(): Context };
  readonly trace: {
    getTracer(name: string): { startSpan(name: string, options: object, context: Context): OwnSpan };
    setSpan(context: Context, span: OwnSpan): Context;
  };
}

const ERROR_STATUS = 2;

function end(span: Span, error: unknown): void {
  if (error !== undefined) {
    span.recordException(error instanceof Error ? error : messageOf(error));
    span.setStatus({ code: ERROR_STATUS, message: messageOf(error) });
  }
  span.end();
}

/** Hooks that give a span for each run, and below it one for each node. Pass them the module `@opentelemetry/api`. */
export function openTelemetry<Context, OwnSpan extends Span>({
  context,
  trace,
}: OpenTelemetry<Context, OwnSpan>): LifecycleHooks {
  const runs = new Map<object | undefined, { span: OwnSpan; nodes: Map<FlowNode, OwnSpan> }>();
  const start = (name: string, parent?: OwnSpan) =>
    trace
      .getTracer("cellflow")
      .startSpan(name, {}, parent ? trace.setSpan(context.active(), parent) : context.active());
  return {
    beforeGraph({ outputs }, run) {
      const span = start("cellflow.run");
      span.setAttributes({ "cellflow.outputs": [...outputs] });
      runs.set(run, { span, nodes: new Map() });
    },
    beforeNode({ node }, run) {
      const own = runs.get(run);
      own?.nodes.set(node, start(node.name, own.span));
    },
    afterNode({ node, status, error }, run) {
      const own = runs.get(run);
      const span = own?.nodes.get(node) ?? start(node.name, own?.span);
      own?.nodes.delete(node);
      span.setAttributes({ "cellflow.module": node.module, "cellflow.status": status });
      end(span, error);
    },
    afterGraph({ error }, run) {
      const own = runs.get(run);
      runs.delete(run);
      // An interrupt leaves nodes unfinished.
      for (const span of own ? [...own.nodes.values(), own.span] : []) end(span, error);
    },
  };
}
