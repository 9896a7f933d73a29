package dev.onlooker.node.feature;

import java.util.concurrent.CompletableFuture;

/**
 * One thing that a node does. Its constructor builds its parts and registers its metrics. Whatever
 * it opens or starts, it hands to {@link Environment#onStop} there and then, so a start that fails
 * half way leaves nothing behind.
 */
public interface Feature {
  default void addRoutes(RouteTable routes) {}

  /** Begins its work. The node is listening by now. */
  default void start() {}

  /** Completes once it has done what must come before the node is ready. */
  default CompletableFuture<Void> started() {
    return CompletableFuture.completedFuture(null);
  }

  /** Whether it can go on serving, for {@code /readyz}. */
  default boolean isHealthy() {
    return true;
  }

  /** Called each second on an event loop, so it must not block. */
  default void tick() {}

  /** Takes up the configuration as it is now. */
  default CompletableFuture<Void> reload() {
    return CompletableFuture.completedFuture(null);
  }
}
