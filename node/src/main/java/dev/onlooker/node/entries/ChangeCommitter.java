package dev.onlooker.node.entries;

import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Stores a change to one log's position. */
interface ChangeCommitter {
  /** Gives the position as it is stored afterwards. */
  CompletableFuture<Position> commit(Function<Position, PositionChange> change);
}
