package dev.onlooker.node.telemetry;

import java.util.Map;
import java.util.function.Supplier;

/** Spans, for an operator who exports them. */
public interface Tracing {
  Span UNTRACED = (failed, attributes) -> {};

  Tracing NONE =
      new Tracing() {
        @Override
        public Span request(String name, Iterable<Map.Entry<String, String>> headers) {
          return UNTRACED;
        }

        @Override
        public Span task(String name) {
          return UNTRACED;
        }
      };

  /** Something that is under way. */
  interface Span {
    /** Each attribute is a string or a whole number. They are asked for only if they are kept. */
    void end(boolean failed, Supplier<Map<String, Object>> attributes);
  }

  /** Continues the trace that a request's headers name, or begins one. */
  Span request(String name, Iterable<Map.Entry<String, String>> headers);

  /** Begins a trace of the node's own. */
  Span task(String name);
}
